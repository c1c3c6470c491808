# What `cmake --install` delivers.

include(GNUInstallDirs)

# Made by the program itself, so that they cannot differ from it. An empty site and the virtual clock keep it away from
# the site and the daemon of the machine that builds.
add_custom_command(OUTPUT projector.1
  COMMAND projector --site /dev/null --virtual-time run ${CMAKE_CURRENT_SOURCE_DIR}/man_page.lua projector.1
  DEPENDS projector man_page.lua
  COMMENT "Writing the man page")
add_custom_command(OUTPUT starter.stamp
  COMMAND projector init starter >starter.stamp 2>&1
  DEPENDS projector
  COMMENT "Writing the annotations")
add_custom_target(documents ALL DEPENDS projector.1 starter.stamp)

install(TARGETS projector)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/projector.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/starter/annotations DESTINATION ${CMAKE_INSTALL_DATADIR}/projector)

# Laid out as in the source, so that the links between them hold.
install(DIRECTORY ../docs ../scripts DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ../README.md ../CONTRIBUTING.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES ../LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

install(FILES completion/projector.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
  RENAME projector)
install(FILES completion/_projector DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/site-functions)

# The unit names the program by its path, which `cmake --install --prefix` and CPack settle only now.
install(CODE "
  get_filename_component(prefix \"\${CMAKE_INSTALL_PREFIX}/\" ABSOLUTE)
  get_filename_component(program \"${CMAKE_INSTALL_BINDIR}/projector\" ABSOLUTE BASE_DIR \"\${prefix}\")
  string(REPLACE % %% program \"\${program}\")
  configure_file(\"${CMAKE_CURRENT_SOURCE_DIR}/systemd/projector.service.in\"
    \"${CMAKE_CURRENT_BINARY_DIR}/projector.service\" @ONLY)")
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/projector.service DESTINATION lib/systemd/system)
install(FILES systemd/sysusers.conf DESTINATION lib/sysusers.d RENAME projector.conf)

include(debian/package.cmake)
