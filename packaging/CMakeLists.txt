# `cpack` makes two Debian packages. The unit and the sample configuration are in the package only.
# Debian wants the manual page compressed, and a changelog in each package.
function(rapid_compress from to)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${from}")
  execute_process(COMMAND gzip -9nc INPUT_FILE "${from}" OUTPUT_FILE "${to}" COMMAND_ERROR_IS_FATAL ANY)
endfunction()
rapid_compress("${CMAKE_CURRENT_SOURCE_DIR}/rapid.1" "${CMAKE_CURRENT_BINARY_DIR}/rapid.1.gz")
configure_file(changelog.in changelog)
rapid_compress("${CMAKE_CURRENT_BINARY_DIR}/changelog" "${CMAKE_CURRENT_BINARY_DIR}/changelog.gz")
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/rapid.1.gz" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT agent)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/changelog.gz" DESTINATION share/doc/rapid COMPONENT agent EXCLUDE_FROM_ALL)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/changelog.gz" DESTINATION share/doc/librapid-dev COMPONENT library
  EXCLUDE_FROM_ALL)
install(FILES rapid.service DESTINATION /lib/systemd/system COMPONENT agent EXCLUDE_FROM_ALL)
install(FILES rapid.toml DESTINATION /etc/rapid COMPONENT agent EXCLUDE_FROM_ALL)
install(FILES ../LICENSE DESTINATION share/doc/rapid RENAME copyright COMPONENT agent EXCLUDE_FROM_ALL)
install(FILES ../LICENSE DESTINATION share/doc/librapid-dev RENAME copyright COMPONENT library EXCLUDE_FROM_ALL)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Rapid for CAF project <maintainers@rapid.invalid>")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Stable and consistent cluster membership")
set(CPACK_STRIP_FILES ON)
set(CPACK_COMPONENTS_ALL agent library)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_AGENT_PACKAGE_NAME rapid)
set(CPACK_DEBIAN_AGENT_PACKAGE_SECTION net)
set(CPACK_DEBIAN_AGENT_DESCRIPTION "The agent, with its command line, HTTP API and dashboard.")
set(CPACK_DEBIAN_AGENT_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_AGENT_PACKAGE_DEPENDS "init-system-helpers (>= 1.52), passwd")
file(GLOB CPACK_DEBIAN_AGENT_PACKAGE_CONTROL_EXTRA debian/*)

set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME librapid-dev)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "Headers and static libraries, for the C++ Actor Framework.")
set(CPACK_DEBIAN_LIBRARY_PACKAGE_DEPENDS
  "libcaf-dev, libprotobuf-dev, libsodium-dev, libspdlog-dev, libxxhash-dev, pkg-config")
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SUGGESTS "prometheus-cpp-dev, libsqlite3-dev, libpq-dev") # For the optional libraries.
include(CPack)
