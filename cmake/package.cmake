# The Debian package: configure with -DPHASEFIELD_NATIVE=OFF, build, and run cpack in the build folder.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The phasefield maintainers")
set(CPACK_PACKAGE_DESCRIPTION
  "Solves phase-field equations in 2D, in 3D and on surfaces, in parallel, from
a parameter file that states the free energy as a formula. Includes example
inputs, a plot command, and the time integrator as a C++ library.")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Open MPI needs its launcher's daemon even for a run on one rank.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
  "python3-matplotlib, python3-numpy, python3-pil, python3-paraview | python3-vtk9")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gmsh, liblapack-dev, paraview")

set(CPACK_PHASEFIELD_NATIVE ${PHASEFIELD_NATIVE})
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/cmake/package_guard.cmake)
include(CPack)
