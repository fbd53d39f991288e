# find_package(phasefield) gives the time integrator as the target phasefield::time.

include(CMakeFindDependencyMacro)
find_dependency(LAPACK)
include(${CMAKE_CURRENT_LIST_DIR}/phasefield-targets.cmake)
