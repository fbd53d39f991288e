# Read by cpack, before it makes a package.

if(CPACK_PHASEFIELD_NATIVE AND CPACK_GENERATOR STREQUAL "DEB")
  message(FATAL_ERROR "This build may not run on other processors. Configure with -DPHASEFIELD_NATIVE=OFF.")
endif()
