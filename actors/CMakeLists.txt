add_library(rapid STATIC
  agreement/catch_up.cpp agreement/herald.cpp agreement/paxos_fallback.cpp
  agreement/quorum_watch.cpp agreement/view_check.cpp agreement/vote_counter.cpp
  api/caf_config.cpp api/check_options.cpp api/error.cpp api/generate_key.cpp api/join.cpp
  api/spawn_membership.cpp
  detection/alert_broadcaster.cpp detection/cut_detector.cpp detection/edge_monitor.cpp
  detection/go_between.cpp detection/guest_monitor.cpp detection/observer.cpp
  ensemble/crier.cpp ensemble/enlister.cpp ensemble/patrol.cpp ensemble/usher.cpp
  keys/key_edit.cpp keys/key_holder.cpp keys/key_rotation.cpp keys/key_survey.cpp
  lifecycle/admission.cpp lifecycle/departure.cpp lifecycle/founder.cpp lifecycle/joiner.cpp
  lifecycle/scout.cpp
  membership/diagnostician.cpp membership/incarnation.cpp membership/life_cycle.cpp
  membership/membership_actor.cpp membership/publisher.cpp membership/replay_group.cpp
  membership/role.cpp membership/server_life.cpp
  runtime/journal.cpp runtime/real_host.cpp runtime/side_thread.cpp runtime/timer_batcher.cpp
  storage/ledger_file.cpp storage/memory.cpp storage/state_folder.cpp
  transport/datagram_socket.cpp transport/dispatcher.cpp transport/host_addresses.cpp
  transport/socket_transport.cpp transport/stream_listener.cpp transport/stream_sender.cpp
  transport/switchboard.cpp)
add_library(rapid::rapid ALIAS rapid)
rapid_library(rapid rapid)
target_include_directories(rapid PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
target_link_libraries(rapid
  PUBLIC rapid_consensus CAF::core
  PRIVATE rapid_messages PkgConfig::rapid_sodium spdlog::spdlog)

add_library(rapid_simulation STATIC
  simulation/simulated_network.cpp simulation/simulated_process.cpp simulation/test_kit.cpp
  simulation/timeline.cpp)
add_library(rapid::testing ALIAS rapid_simulation)
rapid_library(rapid_simulation testing)
target_link_libraries(rapid_simulation PUBLIC rapid PRIVATE rapid_messages PkgConfig::rapid_xxhash)

add_subdirectory(patterns)
