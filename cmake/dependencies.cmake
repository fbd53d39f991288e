# Finds the libraries, and makes targets for the two that bring none: external::deal_ii and external::gmsh.

if(NOT deal.II_FOUND)
  find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
endif()
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "deal.II 9.4 or later was not found. Run scripts/setup, or pass -DDEAL_II_DIR=/its/prefix.")
endif()
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} was built without DEAL_II_WITH_${feature}.")
  endif()
endforeach()
set(trilinos_cure "Use a deal.II whose Trilinos is 16 or older and has Epetra, EpetraExt, ML and Amesos.")
if(DEAL_II_TRILINOS_VERSION VERSION_GREATER_EQUAL 17)
  message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} uses Trilinos ${DEAL_II_TRILINOS_VERSION}, which no longer has "
                      "the multigrid package ML. ${trilinos_cure}")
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

# If a wrapper such as mpicxx built deal.II, its lists leave MPI out, and another compiler does not find it.
set(mpi_program "#include <mpi.h>\nint main() { return MPI_Finalize(); }")
builds(HAVE_MPI_FROM_DEAL_II "${mpi_program}" external::deal_ii)
if(NOT HAVE_MPI_FROM_DEAL_II)
  if(EXISTS "${DEAL_II_FEATURE_CONFIG}")
    include(${DEAL_II_FEATURE_CONFIG})
  endif()
  foreach(wrapper IN ITEMS ${DEAL_II_MPI_CXX_COMPILER} ${DEAL_II_CXX_COMPILER})
    if(NOT MPI_CXX_COMPILER AND EXISTS ${wrapper})
      set(MPI_CXX_COMPILER ${wrapper})
    endif()
  endforeach()
  # Left to itself, FindMPI would take whichever MPI comes first on the PATH.
  if(MPI_CXX_COMPILER)
    set(MPI_CXX_SKIP_MPICXX ON)
    find_package(MPI QUIET COMPONENTS CXX)
  endif()
  if(NOT MPI_CXX_FOUND)
    message(FATAL_ERROR "The MPI of the deal.II in ${DEAL_II_PATH} was not found, or does not link with "
                        "${CMAKE_CXX_COMPILER}. Load that MPI, and pass -DMPI_CXX_COMPILER=/its/mpicxx.")
  endif()
  message(STATUS "MPI from ${MPI_CXX_COMPILER}")
  target_link_libraries(external::deal_ii INTERFACE MPI::MPI_CXX)
endif()

# deal.II does not record all of the packages that its Trilinos has, so their headers are looked for.
set(trilinos_packages Epetra EpetraExt ML Amesos)
set(trilinos_headers Epetra_CrsMatrix.h EpetraExt_MatrixMatrix.h ml_aggregate.h Amesos.h)
foreach(package header IN ZIP_LISTS trilinos_packages trilinos_headers)
  builds(HAVE_TRILINOS_${package} "#if __has_include(<${header}>)\nint main() {}\n#endif" external::deal_ii)
  if(NOT HAVE_TRILINOS_${package})
    message(FATAL_ERROR "The Trilinos of the deal.II in ${DEAL_II_PATH} lacks ${package}: there is no ${header}. "
                        "${trilinos_cure}")
  endif()
endforeach()
builds(HAVE_TRILINOS_SOLVERS [[
  #include <deal.II/lac/trilinos_precondition.h>
  #include <deal.II/lac/trilinos_solver.h>
  #include <EpetraExt_MatrixMatrix.h>
  #include <Epetra_CrsMatrix.h>
  #include <ml_aggregate.h>
  void use(Epetra_CrsMatrix &matrix, ML_Aggregate **aggregates, dealii::SolverControl &control) {
    dealii::TrilinosWrappers::PreconditionAMG().initialize(matrix);
    dealii::TrilinosWrappers::SolverDirect direct(control);
    EpetraExt::MatrixMatrix::Multiply(matrix, false, matrix, false, matrix);
    ML_Aggregate_Create(aggregates);
  }
  int main() {}]] external::deal_ii)
if(NOT HAVE_TRILINOS_SOLVERS)
  message(FATAL_ERROR "A program with PreconditionAMG, SolverDirect, EpetraExt and ML does not build against the "
                      "deal.II in ${DEAL_II_PATH}; the log in ${CMAKE_BINARY_DIR}/CMakeFiles says why. "
                      "${trilinos_cure} Its compiler was ${DEAL_II_CXX_COMPILER}, and ours is ${CMAKE_CXX_COMPILER}.")
endif()

find_path(GMSH_INCLUDE_DIR gmsh.h HINTS ${DEAL_II_GMSH_INCLUDE_DIRS})
find_library(GMSH_LIBRARY gmsh HINTS ${GMSH_INCLUDE_DIR}/../lib ${GMSH_INCLUDE_DIR}/../lib64)
if(GMSH_INCLUDE_DIR)
  file(STRINGS ${GMSH_INCLUDE_DIR}/gmsh.h gmsh_version REGEX "^#define GMSH_API_VERSION ")
  string(REGEX MATCH "[0-9.]+" gmsh_version "${gmsh_version}")
endif()
if(NOT GMSH_LIBRARY OR NOT gmsh_version VERSION_GREATER_EQUAL 4.8)
  message(FATAL_ERROR "Gmsh 4.8 or later was not found (header: ${GMSH_INCLUDE_DIR}, library: ${GMSH_LIBRARY}). "
                      "Run scripts/setup, or pass -DGMSH_INCLUDE_DIR=FOLDER and -DGMSH_LIBRARY=FILE.")
endif()
add_library(external::gmsh INTERFACE IMPORTED)
target_include_directories(external::gmsh INTERFACE ${GMSH_INCLUDE_DIR})
target_link_libraries(external::gmsh INTERFACE ${GMSH_LIBRARY})

find_package(CLI11 REQUIRED)
find_package(LAPACK REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(pugixml REQUIRED)
find_package(TIFF REQUIRED)
find_package(ZLIB REQUIRED)
