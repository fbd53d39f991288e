# What is installed: the component `program`, and the component `library` for other programs to link.

include(CMakePackageConfigHelpers)

set(data_folder ${CMAKE_INSTALL_DATADIR}/phasefield)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/phasefield)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME program)
install(TARGETS phasefield)
if(builds)
  install(TARGETS ${builds} DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/phasefield)
endif()
install(DIRECTORY prm example DESTINATION ${data_folder} PATTERN *-output EXCLUDE PATTERN build EXCLUDE)
install(FILES README.md CHANGELOG.md LICENSE CITATION.cff DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY doc DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN *.1 EXCLUDE)
install(FILES doc/phasefield.1 doc/phasefield-plot.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

# install_link(NAME TARGET FOLDER) is relative, and so holds under any prefix.
function(install_link name target folder)
  cmake_path(ABSOLUTE_PATH target BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX})
  cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE full_folder)
  file(RELATIVE_PATH path ${full_folder} ${target})
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/package)
  file(CREATE_LINK ${path} ${PROJECT_BINARY_DIR}/package/${name} SYMBOLIC)
  install(FILES ${PROJECT_BINARY_DIR}/package/${name} DESTINATION ${folder})
endfunction()

# As in a clone, the plot script finds the Python package beside its own folder.
install(PROGRAMS scripts/plot DESTINATION ${data_folder}/scripts)
install(DIRECTORY python/phasefield DESTINATION ${data_folder}/python PATTERN __pycache__ EXCLUDE)
install_link(phasefield-plot ${data_folder}/scripts/plot ${CMAKE_INSTALL_BINDIR})
# Under /usr, this is where Debian's Python looks.
install_link(phasefield ${data_folder}/python/phasefield lib/python3/dist-packages)
# With the build folder on the PATH, a clone has both commands.
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/scripts/plot ${PROJECT_BINARY_DIR}/phasefield-plot SYMBOLIC)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME library)
install(TARGETS phasefield_time EXPORT phasefield)
install(FILES
  include/phasefield/time/combination.h
  include/phasefield/time/history.h
  include/phasefield/time/integrator.h
  include/phasefield/time/step_control.h
  include/phasefield/time/system.h
  DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/phasefield/time)
install(FILES
  include/phasefield/scheme/multiplier.h
  include/phasefield/scheme/stability.h
  include/phasefield/scheme/weights.h
  DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/phasefield/scheme)
install(EXPORT phasefield NAMESPACE phasefield:: FILE phasefield-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(package/phasefield-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/phasefield-config.cmake ${PROJECT_BINARY_DIR}/package/phasefield-config-version.cmake
  DESTINATION ${package_folder})
