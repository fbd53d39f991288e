# Runs INPUT on RANKS ranks into FOLDER, and compares its statistics.csv with EXPECTED.

file(REMOVE_RECURSE ${FOLDER})
execute_process(COMMAND ${MPIEXEC} -n ${RANKS} $ENV{PHASEFIELD} ${INPUT} --output ${FOLDER}
  COMMAND_ERROR_IS_FATAL ANY)
set(actual ${FOLDER}/statistics.csv)

# The iteration count depends on rounding, and on how the preconditioner is split among the ranks.
file(STRINGS ${actual} header LIMIT_COUNT 1)
string(REPLACE "," ";" columns "${header}")
list(FIND columns iterations ignored)
math(EXPR ignored "${ignored} + 1")

execute_process(
  COMMAND ${NUMDIFF} -r 1e-6 -a 1e-10 -s ",\\n" -X 1:${ignored} -X 2:${ignored} ${EXPECTED} ${actual}
  RESULT_VARIABLE status OUTPUT_VARIABLE differences)
if(NOT status EQUAL 0)
  string(SUBSTRING "${differences}" 0 2000 differences)
  message(NOTICE "${differences}\n\nIf the new values are right:\n  cp ${actual} ${EXPECTED}")
  message(FATAL_ERROR "The statistics differ from the expected ones.")
endif()
