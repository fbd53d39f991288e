# A project of its own, which uses an installed phasefield. See doc/library.md.

cmake_minimum_required(VERSION 3.22)

find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
deal_ii_initialize_cached_variables()
project(advection LANGUAGES CXX)
find_package(phasefield 1.0 REQUIRED)

add_executable(advection advection.cc)
deal_ii_setup_target(advection)
# Without PRIVATE, because deal_ii_setup_target uses the plain form and CMake forbids mixing the two.
target_link_libraries(advection phasefield::time)

if(DEAL_II_WITH_MPI AND DEAL_II_WITH_P4EST AND DEAL_II_WITH_TRILINOS)
  add_executable(cahn_hilliard cahn_hilliard.cc)
  deal_ii_setup_target(cahn_hilliard)
  target_link_libraries(cahn_hilliard phasefield::time)
else()
  message(STATUS "Skipping cahn_hilliard, which needs a deal.II with MPI, p4est and Trilinos.")
endif()
