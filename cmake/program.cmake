# The library `phasefield_core` and the program `phasefield`. In a portable build the program is a launcher, which
# chooses among `builds`, one for each instruction set. The width of the registers sets the layout of the cells'
# data, so each is a whole program.

function(add_core name)
  add_library(${name} STATIC ${core_sources})
  target_compile_definitions(${name} PUBLIC PHASEFIELD_VERSION="${PROJECT_VERSION}")
  target_link_libraries(${name} PUBLIC
    phasefield::time
    external::deal_ii
    external::gmsh
    CLI11::CLI11
    nlohmann_json::nlohmann_json
    PNG::PNG
    pugixml::pugixml
    TIFF::TIFF
    ZLIB::ZLIB)
  target_precompile_headers(${name} PRIVATE ${standard_headers})
endfunction()

# A formula rounds alike however its operations are grouped into kernels.
set_source_files_properties(source/formula/kernels.cc PROPERTIES COMPILE_OPTIONS -ffp-contract=off)

function(add_program name core)
  add_executable(${name} source/main.cc)
  target_link_libraries(${name} PRIVATE ${core})
  # On a cluster, deal.II lies outside the loader's search path.
  set_target_properties(${name} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
endfunction()

# The second argument leads from the installed launcher to the builds.
function(add_launcher name path_to_builds)
  add_executable(${name} ${PROJECT_SOURCE_DIR}/source/launcher.cc)
  target_compile_definitions(${name} PRIVATE PHASEFIELD_BUILDS_FOLDER="${path_to_builds}")
endfunction()

add_core(phasefield_core)
set(builds "")
if(PHASEFIELD_NATIVE OR NOT PHASEFIELD_INSTRUCTION_SETS OR NOT CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  add_program(phasefield phasefield_core)
  return()
endif()

add_program(phasefield-baseline phasefield_core)
set(builds phasefield-baseline)
foreach(set IN LISTS PHASEFIELD_INSTRUCTION_SETS)
  if(NOT set MATCHES "^x86-64-v[34]$")
    message(FATAL_ERROR "PHASEFIELD_INSTRUCTION_SETS has '${set}', but the choices are x86-64-v3 and x86-64-v4.")
  endif()
  add_core(phasefield_core-${set})
  target_compile_options(phasefield_core-${set} PUBLIC -march=${set} -mprefer-vector-width=512)
  add_program(phasefield-${set} phasefield_core-${set})
  list(APPEND builds phasefield-${set})
endforeach()
file(RELATIVE_PATH path_to_builds ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBEXECDIR}/phasefield)
add_launcher(phasefield ${path_to_builds})
add_dependencies(phasefield ${builds})
