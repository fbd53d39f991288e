# Installs the library from BUILD under FOLDER, builds the project EXAMPLE against that copy in FOLDER/build,
# and runs its first program. The second is left there for a test and for the benchmark.

function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${FOLDER} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

file(REMOVE_RECURSE ${FOLDER})
file(MAKE_DIRECTORY ${FOLDER})
run(${CMAKE_COMMAND} --install ${BUILD} --prefix ${FOLDER}/prefix --component library)
run(${CMAKE_COMMAND} -S ${EXAMPLE} -B build
  -DCMAKE_BUILD_TYPE=${BUILD_TYPE} -DCMAKE_PREFIX_PATH=${FOLDER}/prefix -Ddeal.II_DIR=${DEAL_II_DIR})
run(${CMAKE_COMMAND} --build build)
run(${FOLDER}/build/advection)
