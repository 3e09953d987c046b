# The CMake package and the pkg-config files. Both find everything relative to themselves.
include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/rapid")
install(DIRECTORY topology/include/rapid consensus/include/rapid actors/include/rapid TYPE INCLUDE)
install(EXPORT rapid NAMESPACE rapid:: FILE rapid-targets.cmake DESTINATION "${package_dir}")
write_basic_package_version_file(rapid-config-version.cmake COMPATIBILITY AnyNewerVersion)
file(WRITE "${PROJECT_BINARY_DIR}/rapid-caf-version.cmake" "set(rapid_CAF_VERSION ${CAF_VERSION})\n")
install(FILES cmake/rapid-config.cmake cmake/FindCAF.cmake "${PROJECT_BINARY_DIR}/rapid-caf-version.cmake"
  "${PROJECT_BINARY_DIR}/rapid-config-version.cmake" DESTINATION "${package_dir}")

file(RELATIVE_PATH headers_from_pc "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
function(rapid_pkg_config name description requires libs)
  configure_file(cmake/rapid.pc.in ${name}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()
if(CAF_DIR)
  get_target_property(caf_library CAF::core LOCATION)
  list(GET caf_headers 0 caf_headers)
  cmake_path(GET caf_library PARENT_PATH caf_libraries)
  set(caf_cflags " -I${caf_headers}")
  set(caf_libs " -L${caf_libraries}")
endif()
rapid_pkg_config(rapid "Cluster membership for CAF" "protobuf-lite spdlog libsodium libxxhash"
  "-lrapid -lrapid_messages -lrapid_consensus -lrapid_topology -lcaf_core -pthread")
rapid_pkg_config(rapid-patterns "Routers, singletons and sharding for CAF" rapid
  "-lrapid_patterns -lcaf_openssl -lcaf_io")
rapid_pkg_config(rapid-testing "Rapid members on a simulated network" rapid-patterns "-lrapid_simulation")

if(TARGET rapid_http)
  install(DIRECTORY apps/http/include/rapid TYPE INCLUDE)
  install(EXPORT rapid-http NAMESPACE rapid:: FILE rapid-http-targets.cmake DESTINATION "${package_dir}")
  rapid_pkg_config(rapid-http "Rapid's HTTP API, metrics and dashboard" rapid
    "-lrapid_http -lprometheus-cpp-core")
endif()

set(sqlite_package sqlite3)
set(postgres_package libpq)
foreach(store sqlite postgres)
  if(TARGET rapid_${store})
    install(FILES actors/stores/include/rapid/${store}.hpp DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/rapid")
    install(EXPORT rapid-${store} NAMESPACE rapid:: FILE rapid-${store}-targets.cmake DESTINATION "${package_dir}")
    rapid_pkg_config(rapid-${store} "A store for the state of Rapid's entities"
      "rapid-patterns ${${store}_package}" -lrapid_${store})
  endif()
endforeach()
