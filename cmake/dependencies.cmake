# Finds the libraries, and makes targets for the two that bring none: external::deal_ii and external::gmsh.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "deal.II 9.4 or later was not found. Run scripts/setup, or pass -DDEAL_II_DIR=/its/prefix.")
endif()
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} was built without DEAL_II_WITH_${feature}.")
  endif()
endforeach()
# deal.II can do without EpetraExt, and the multigrid cannot.
if(NOT DEAL_II_TRILINOS_WITH_EPETRAEXT)
  message(FATAL_ERROR "The Trilinos of the deal.II in ${DEAL_II_PATH} was built without EpetraExt.")
endif()

if(NOT DEAL_II_BUILD_TYPE MATCHES "${CMAKE_BUILD_TYPE}")
  message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} has no ${CMAKE_BUILD_TYPE} library. "
                      "Pass -DCMAKE_BUILD_TYPE=${DEAL_II_BUILD_TYPE}.")
endif()
message(STATUS "deal.II ${DEAL_II_VERSION} (${CMAKE_BUILD_TYPE}) in ${DEAL_II_PATH}")

# deal_ii_setup_target would impose deal.II's -g and optimization level, so its parts are taken one by one.
string(TOUPPER ${CMAKE_BUILD_TYPE} flavour)
string(TOLOWER dealii::dealii_${CMAKE_BUILD_TYPE} deal_ii_target)
add_library(external::deal_ii INTERFACE IMPORTED)
if(TARGET ${deal_ii_target}) # since 9.5
  target_link_libraries(external::deal_ii INTERFACE ${deal_ii_target})
else()
  target_include_directories(external::deal_ii INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_link_libraries(external::deal_ii INTERFACE ${DEAL_II_LIBRARIES_${flavour}})
  target_compile_definitions(external::deal_ii INTERFACE
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${flavour}})
endif()

# The instruction set fixes the layout of deal.II's vectorized types, so ours must include its own.
separate_arguments(deal_ii_flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${flavour}}")
list(FILTER deal_ii_flags INCLUDE REGEX "^-(m|fopenmp|pthread)")
separate_arguments(deal_ii_linker_flags UNIX_COMMAND "${DEAL_II_LINKER_FLAGS}")
target_compile_options(external::deal_ii INTERFACE ${deal_ii_flags})
target_link_options(external::deal_ii INTERFACE ${deal_ii_linker_flags})
target_compile_definitions(external::deal_ii INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

find_path(GMSH_INCLUDE_DIR gmsh.h HINTS ${DEAL_II_GMSH_INCLUDE_DIRS} REQUIRED)
find_library(GMSH_LIBRARY gmsh REQUIRED)
add_library(external::gmsh INTERFACE IMPORTED)
target_include_directories(external::gmsh INTERFACE ${GMSH_INCLUDE_DIR})
target_link_libraries(external::gmsh INTERFACE ${GMSH_LIBRARY})

find_package(Boost REQUIRED)
find_package(CLI11 REQUIRED)
find_package(LAPACK REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(pugixml REQUIRED)
find_package(ZLIB REQUIRED)
