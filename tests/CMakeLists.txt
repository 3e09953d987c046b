find_package(Boost 1.74 REQUIRED COMPONENTS unit_test_framework)

# This only ends a test that hangs. Under ASan, a simulation takes about seven times as long.
if(RAPID_SANITIZE)
  set(hang_seconds 4500)
else()
  set(hang_seconds 1500)
endif()

# Makes one binary of the files. Each `NAME_test.cpp` holds the suite NAME_test, which is one test
# for ctest. Few binaries keep the link time down.
function(rapid_test_binary target label)
  add_executable(${target} main.cpp ${ARGN})
  rapid_internal(${target})
  target_link_libraries(${target} PRIVATE Boost::unit_test_framework)
  target_compile_definitions(${target} PRIVATE BOOST_TEST_DYN_LINK RAPID_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  foreach(file ${ARGN})
    if(file MATCHES "^(.*)/(.*)_test.cpp$")
      set(name "${CMAKE_MATCH_1}/${CMAKE_MATCH_2}")
      add_test(NAME ${name} COMMAND ${target} --run_test=${CMAKE_MATCH_2}_test --log_level=message)
      set_tests_properties(${name} PROPERTIES LABELS ${label} TIMEOUT ${hang_seconds})
      if(label STREQUAL "sockets")
        # Without the right to make a namespace, these share the machine's ports.
        set_tests_properties(${name} PROPERTIES RESOURCE_LOCK ports)
        set_property(DIRECTORY APPEND PROPERTY real_time_tests ${name})
      endif()
    endif()
  endforeach()
endfunction()

# These need no CAF, and build in a fraction of the time.
rapid_test_binary(pure_tests pure
  topology/address_test.cpp topology/configuration_test.cpp topology/rings_test.cpp topology/zones_test.cpp
  consensus/agreement/following_test.cpp consensus/agreement/paxos_test.cpp
  consensus/agreement/rounds_test.cpp consensus/agreement/votes_test.cpp
  consensus/broadcasts/broadcast_test.cpp
  consensus/detection/cut_test.cpp consensus/detection/edge_test.cpp
  consensus/detection/quiet_test.cpp consensus/detection/roles_test.cpp
  consensus/ensemble/server_test.cpp
  consensus/keys/key_edit_test.cpp consensus/leases/lease_test.cpp consensus/links/link_test.cpp
  consensus/membership/entry_test.cpp consensus/membership/life_test.cpp
  consensus/membership/reform_test.cpp
  consensus/protocol/write_ahead_test.cpp consensus/state/state_test.cpp)
target_link_libraries(pure_tests PRIVATE rapid_consensus)

rapid_test_binary(simulated_tests simulated
  messages/codec_test.cpp messages/golden_test.cpp messages/large_packets_test.cpp
  actors/api_test.cpp actors/events_test.cpp actors/groups_test.cpp
  actors/bad_packets_test.cpp actors/failure_test.cpp actors/fallback_test.cpp
  actors/founding_test.cpp actors/healing_test.cpp actors/joining_test.cpp actors/security_test.cpp
  actors/stability_test.cpp actors/ensemble_test.cpp actors/monitor_test.cpp
  actors/detection_test.cpp actors/half_connected_test.cpp actors/leaving_test.cpp actors/returning_test.cpp
  apps/named_cases_test.cpp apps/soak_test.cpp)
target_link_libraries(simulated_tests PRIVATE rapid_sim_cluster)

rapid_test_binary(pattern_tests simulated
  patterns/application_test.cpp patterns/handover_test.cpp patterns/hosting_test.cpp
  patterns/linking_test.cpp patterns/routing_test.cpp
  patterns/lasting_state_test.cpp patterns/life_cycle_test.cpp patterns/moving_state_test.cpp)
target_link_libraries(pattern_tests PRIVATE rapid_sim_cluster spdlog::spdlog)

rapid_test_binary(socket_tests sockets
  processes/network_namespace.cpp processes/agent_test.cpp processes/cluster_test.cpp
  processes/library_test.cpp processes/busy_application_test.cpp
  processes/addressing_test.cpp processes/restart_test.cpp processes/state_folder_test.cpp
  processes/patterns_test.cpp processes/strangers_test.cpp processes/servers_test.cpp
  processes/transport_test.cpp processes/monitors_test.cpp processes/timers_test.cpp)
add_executable(history_member processes/history_member.cpp)
rapid_warnings(history_member)
rapid_shared_caf_calls(history_member)
target_link_libraries(history_member PRIVATE rapid::patterns CAF::openssl)
add_executable(serving_member processes/serving_member.cpp)
rapid_warnings(serving_member)
rapid_shared_caf_calls(serving_member)
target_link_libraries(serving_member PRIVATE rapid::patterns rapid::http)
add_executable(ledger_member processes/ledger_member.cpp)
rapid_warnings(ledger_member)
rapid_shared_caf_calls(ledger_member)
target_link_libraries(ledger_member PRIVATE rapid::sqlite rapid::postgres)
find_package(SQLite3 REQUIRED)
find_package(PostgreSQL REQUIRED)
rapid_test_binary(store_contract sockets stores/contract.cpp)
target_link_libraries(store_contract PRIVATE rapid::sqlite rapid::postgres rapid::testing SQLite::SQLite3
  PostgreSQL::PostgreSQL)
foreach(clock jumping_clock suspended_clock)
  add_library(${clock} MODULE processes/${clock}.cpp)
  target_compile_options(${clock} PRIVATE -fno-sanitize=all)
  target_link_options(${clock} PRIVATE -fno-sanitize=all)
endforeach()
target_link_libraries(socket_tests PRIVATE rapid::rapid rapid_messages rapid_local_cluster spdlog::spdlog
  PkgConfig::rapid_xxhash)
target_compile_definitions(socket_tests PRIVATE
  RAPID_BIN_DIR="$<TARGET_FILE_DIR:rapid_command>" RAPID_JUMPING_CLOCK="$<TARGET_FILE:jumping_clock>")
add_dependencies(socket_tests rapid_command watch_views join_with_callback jumping_clock suspended_clock
  history_member sharded_counter transactions custom_monitor serving_member ledger_member store_contract bank)

add_library(caf_for_tsan OBJECT EXCLUDE_FROM_ALL caf_for_tsan.cpp)
target_link_libraries(caf_for_tsan PRIVATE CAF::core)
if(RAPID_SANITIZE STREQUAL "thread" AND CAF_VERSION VERSION_LESS 1)
  foreach(program socket_tests history_member rapid_command watch_views join_with_callback sharded_counter
      transactions custom_monitor serving_member ledger_member store_contract bank)
    target_link_libraries(${program} PRIVATE caf_for_tsan)
  endforeach()
endif()

file(WRITE "${PROJECT_BINARY_DIR}/caf_version" "${CAF_VERSION}")

# The agent as operators use it, beside Serf, Prometheus, nginx and a browser.
function(rapid_agent_test name label)
  add_test(NAME agent/${name} COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/agent/run" ${name}_test)
  set_tests_properties(agent/${name} PROPERTIES LABELS ${label} TIMEOUT ${hang_seconds}
    SKIP_RETURN_CODE 77 ENVIRONMENT "RAPID_BIN_DIR=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
endfunction()
foreach(name settings commands handlers http detection recovery nemesis release clients applications stores
    hosts joiners events serf)
  rapid_agent_test(${name} sockets)
endforeach()
# These count on the protocol's own timing. The others mostly wait, and can share the machine.
set(timed_agent_tests agent/detection agent/recovery agent/nemesis agent/release agent/applications)
set_tests_properties(${timed_agent_tests} PROPERTIES RESOURCE_LOCK agents)
set_property(DIRECTORY APPEND PROPERTY real_time_tests ${timed_agent_tests})
rapid_agent_test(dashboard browser)
add_test(NAME last_release COMMAND "${PROJECT_SOURCE_DIR}/scripts/build-last-release" "${PROJECT_BINARY_DIR}/last_release")
set_tests_properties(last_release PROPERTIES FIXTURES_SETUP last_release
  SKIP_RETURN_CODE 77 TIMEOUT ${hang_seconds})
set_tests_properties(agent/release agent/clients agent/applications agent/events
  PROPERTIES FIXTURES_REQUIRED last_release)

add_test(NAME soak COMMAND rapid-sim soak --seeds 1..500)
add_test(NAME soak_patterns COMMAND rapid-sim soak --patterns --seeds 1..500)
# Here a member sends an event at the instant that its listener is made.
add_test(NAME soak_early_event COMMAND rapid-sim soak --patterns --seeds 899..899)
# Here two servers that are cut off evict every member, and one of them is replaced afterwards.
add_test(NAME soak_replaced_server COMMAND rapid-sim soak --patterns --seeds 80196..80196)
# The planted bugs must keep up with the code that they patch.
file(GLOB planted_bugs CONFIGURE_DEPENDS planted_bugs/*.patch)
foreach(bug ${planted_bugs})
  cmake_path(GET bug STEM name)
  add_test(NAME planted_bugs/${name}_applies COMMAND patch --dry-run --force --fuzz=0 -p1 --input "${bug}"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
endforeach()
add_test(NAME layout COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/layout/check.py")
add_test(NAME model COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/model/check")

# A user's project would not link with sanitized libraries.
if(RAPID_INSTALL AND NOT RAPID_SANITIZE)
  if(CAF_VERSION VERSION_LESS 1) # The packages depend on Debian's CAF.
    rapid_agent_test(packages packages)
  endif()
  foreach(way installed fetched)
    add_test(NAME package/${way} COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/package/check" ${way} "${PROJECT_BINARY_DIR}"
      "$<$<VERSION_GREATER_EQUAL:${CAF_VERSION},1>:${CAF_DIR}>")
  endforeach()
endif()

# Real processes keep real time, so those tests come last, when nothing else needs the cores.
get_property(real_time_tests DIRECTORY PROPERTY real_time_tests)
get_property(other_tests DIRECTORY PROPERTY TESTS)
list(REMOVE_ITEM other_tests ${real_time_tests})
set_tests_properties(${real_time_tests} PROPERTIES DEPENDS "${other_tests}")

# Only package/check builds this. It is listed for clang-tidy's sake.
add_library(package_user OBJECT EXCLUDE_FROM_ALL package/main.cpp)
target_link_libraries(package_user PRIVATE rapid::testing rapid::http)

# Only scripts/fuzz builds these. Elsewhere they are listed for clang-tidy's sake.
add_subdirectory(fuzz EXCLUDE_FROM_ALL)
