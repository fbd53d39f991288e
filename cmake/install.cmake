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
install(FILES README.md LICENSE CITATION.cff DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY doc DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN *.1 EXCLUDE)
install(FILES doc/phasefield.1 doc/phasefield-plot.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

# Python follows the link, and finds the script's modules beside it under any prefix.
install(PROGRAMS scripts/plot DESTINATION ${data_folder})
install(DIRECTORY scripts/phasefield_plot DESTINATION ${data_folder} PATTERN __pycache__ EXCLUDE)
file(RELATIVE_PATH plot_script ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/phasefield/plot)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/package)
file(CREATE_LINK ${plot_script} ${PROJECT_BINARY_DIR}/package/phasefield-plot SYMBOLIC)
install(FILES ${PROJECT_BINARY_DIR}/package/phasefield-plot TYPE BIN)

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
