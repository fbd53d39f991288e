cmake_minimum_required(VERSION 3.22)
project(phasefield
  VERSION 1.1.0
  DESCRIPTION "Allen-Cahn and Cahn-Hilliard solver with high-order time steps"
  LANGUAGES NONE)

option(PHASEFIELD_NATIVE "Use every instruction of this processor; the program may not run on another" ON)
set(PHASEFIELD_INSTRUCTION_SETS x86-64-v3 CACHE STRING
  "Without PHASEFIELD_NATIVE, the further builds to choose from at run time: any of x86-64-v3 and x86-64-v4")
option(BUILD_TESTING "Build the tests" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
endif()
if(NOT CMAKE_BUILD_TYPE MATCHES "^(Release|Debug)$")
  message(FATAL_ERROR "CMAKE_BUILD_TYPE is '${CMAKE_BUILD_TYPE}', but deal.II has only Release and Debug.")
endif()

include(cmake/compiler.cmake)
include(GNUInstallDirs)
include(cmake/dependencies.cmake)

file(GLOB time_sources CONFIGURE_DEPENDS source/scheme/*.cc source/time/*.cc)
file(GLOB core_sources CONFIGURE_DEPENDS source/*/*.cc)
list(REMOVE_ITEM core_sources ${time_sources})

# The time integrator, which other programs may link. It knows neither deal.II nor MPI.
add_library(phasefield_time STATIC ${time_sources})
add_library(phasefield::time ALIAS phasefield_time)
set_target_properties(phasefield_time PROPERTIES EXPORT_NAME time POSITION_INDEPENDENT_CODE ON)
target_compile_features(phasefield_time PUBLIC cxx_std_17)
target_include_directories(phasefield_time PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(phasefield_time PRIVATE
  LAPACK::LAPACK
  $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
# Whether a loop over a few weights takes its vector or its scalar form depends on the arrays' addresses. Only
# without fused multiply-adds do the two round alike, so that a run can be repeated bit for bit.
target_compile_options(phasefield_time PRIVATE -ffp-contract=off)
target_precompile_headers(phasefield_time PRIVATE ${standard_headers})

include(cmake/program.cmake)
include(cmake/install.cmake)
include(cmake/package.cmake)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
