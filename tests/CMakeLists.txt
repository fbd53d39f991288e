find_package(GTest REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)
find_program(NUMDIFF numdiff REQUIRED)
# Debian's Python modules belong to the system's interpreter, whichever comes first on the PATH.
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)

# Open MPI otherwise refuses to run as root, as in a container, or with more ranks than cores.
set(test_environment
  OMPI_ALLOW_RUN_AS_ROOT=1
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1
  # Tests run side by side, and would all be bound to the first core.
  OMPI_MCA_hwloc_base_binding_policy=none
  OMPI_MCA_mpi_yield_when_idle=1
  # On one host there is no fast network to look for.
  OMPI_MCA_pml=ob1
  PHASEFIELD=${PROJECT_BINARY_DIR}/phasefield
  PHASEFIELD_BUILD_TYPE=${CMAKE_BUILD_TYPE})

# phasefield_test(NAME COMMAND...)
function(phasefield_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${test_environment}" TIMEOUT 1500)
endfunction()

function(phasefield_test_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE phasefield_core GTest::gmock GTest::gtest)
  target_compile_definitions(${name} PRIVATE PHASEFIELD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_precompile_headers(${name} PRIVATE ${standard_headers} <gtest/gtest.h>)
  # Optimizing the expansions of GoogleTest's macros takes longer than running them.
  target_compile_options(${name} PRIVATE -O1)
endfunction()

# A few shards, not an entry a test: loading deal.II takes longer than most tests do.
file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cc)
phasefield_test_program(unit_tests ${unit_sources})
target_link_libraries(unit_tests PRIVATE GTest::gtest_main ${MUPARSER_LIBRARY})
foreach(shard RANGE 3)
  phasefield_test(unit/shard-${shard} $<TARGET_FILE:unit_tests> --gtest_brief=1)
  set_property(TEST unit/shard-${shard} APPEND PROPERTY
    ENVIRONMENT GTEST_TOTAL_SHARDS=4 GTEST_SHARD_INDEX=${shard})
endforeach()

file(GLOB mpi_sources CONFIGURE_DEPENDS mpi/*.cc)
phasefield_test_program(mpi_tests ${mpi_sources})
foreach(ranks 1 2 3 5)
  phasefield_test(mpi/ranks-${ranks}
    ${DEAL_II_MPIEXEC} ${DEAL_II_MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:mpi_tests>)
  set_tests_properties(mpi/ranks-${ranks} PROPERTIES PROCESSORS ${ranks})
endforeach()

file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.cc)
phasefield_test_program(fuzz_tests ${fuzz_sources})
phasefield_test(fuzz/seeds ${PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/seeds.py fuzz/seeds)
phasefield_test(fuzz/mutations ${CMAKE_COMMAND} -E chdir fuzz $<TARGET_FILE:fuzz_tests>)
set_tests_properties(fuzz/seeds PROPERTIES FIXTURES_SETUP fuzz_seeds)
set_tests_properties(fuzz/mutations PROPERTIES FIXTURES_REQUIRED fuzz_seeds)

file(GLOB integration_files CONFIGURE_DEPENDS integration/test_*.py)
foreach(file IN LISTS integration_files)
  string(REGEX REPLACE ".*/test_(.*)\\.py$" "\\1" name ${file})
  phasefield_test(integration/${name} ${PYTHON} -B -m pytest -q -p no:cacheprovider ${file})
endforeach()

# Only a portable build has a launcher, so the tests make their own.
add_launcher(launcher ../libexec/phasefield)

file(GLOB expected_files CONFIGURE_DEPENDS regression/*.output)
foreach(file IN LISTS expected_files)
  if(NOT file MATCHES "/([^/]+)\\.mpirun=([0-9]+)\\.output$")
    message(FATAL_ERROR "${file} must be named NAME.mpirun=RANKS.output.")
  endif()
  set(name regression/${CMAKE_MATCH_1}.mpirun=${CMAKE_MATCH_2})
  phasefield_test(${name} ${CMAKE_COMMAND}
    -DMPIEXEC=${DEAL_II_MPIEXEC}
    -DRANKS=${CMAKE_MATCH_2}
    -DNUMDIFF=${NUMDIFF}
    -DINPUT=${CMAKE_CURRENT_SOURCE_DIR}/regression/${CMAKE_MATCH_1}.prm
    -DEXPECTED=${file}
    -DFOLDER=${CMAKE_CURRENT_BINARY_DIR}/${name}
    -P ${PROJECT_SOURCE_DIR}/cmake/run_regression.cmake)
  set_tests_properties(${name} PROPERTIES PROCESSORS ${CMAKE_MATCH_2})
endforeach()

phasefield_test(example/advection ${CMAKE_COMMAND}
  -DBUILD=${PROJECT_BINARY_DIR}
  -DBUILD_TYPE=${CMAKE_BUILD_TYPE}
  -DDEAL_II_DIR=${deal.II_DIR}
  -DEXAMPLE=${PROJECT_SOURCE_DIR}/example
  -DFOLDER=${CMAKE_CURRENT_BINARY_DIR}/example
  -P ${PROJECT_SOURCE_DIR}/cmake/run_example.cmake)
# It builds both examples, so the test of the second one waits for it.
set_tests_properties(example/advection PROPERTIES FIXTURES_SETUP examples)
set_tests_properties(integration/cahn_hilliard_example PROPERTIES FIXTURES_REQUIRED examples)

# Never built here: this gives clang-tidy and editors the flags of the files that are built elsewhere.
file(GLOB other_sources CONFIGURE_DEPENDS
  fuzz/libfuzzer/*.cc integration/*.cc ${PROJECT_SOURCE_DIR}/example/*.cc)
add_library(editor_flags OBJECT EXCLUDE_FROM_ALL ${other_sources})
target_link_libraries(editor_flags PRIVATE phasefield_core)
target_compile_definitions(editor_flags PRIVATE FUZZ_TARGET=png)

# scripts/benchmark builds and runs these.
foreach(name kernels coarse_levels)
  add_executable(${name}_benchmark EXCLUDE_FROM_ALL benchmark/${name}.cc)
  target_link_libraries(${name}_benchmark PRIVATE phasefield_core)
endforeach()
