add_library(rapid STATIC
  api/caf_options.cpp api/generate_key.cpp api/join.cpp api/option_table.cpp api/own_address.cpp
  api/spawn_membership.cpp broadcasts/broadcast_exchange.cpp
  io/dispatcher.cpp io/effect_runner.cpp io/ledger_file.cpp
  io/packet_io.cpp io/saved_state.cpp keys/key_holder.cpp keys/key_rotation.cpp keys/key_survey.cpp
  membership/diagnostics_collector.cpp membership/incarnation.cpp membership/membership_actor.cpp
  membership/publisher.cpp platform/logger.cpp platform/real_host.cpp platform/side_thread.cpp
  platform/sockets/datagram_socket.cpp platform/sockets/host_addresses.cpp platform/sockets/lifelines.cpp
  platform/sockets/port_examiner.cpp platform/sockets/socket_transport.cpp platform/sockets/stream_listener.cpp
  platform/sockets/stream_sender.cpp platform/state_folder.cpp platform/timer_queue.cpp
  runtime/custom_monitor.cpp
  runtime/error.cpp runtime/node_id.cpp runtime/replay_group.cpp runtime/group.cpp runtime/group_flow.cpp
  runtime/type_registry.cpp)
add_library(rapid::rapid ALIAS rapid)
rapid_library(rapid rapid)
target_include_directories(rapid PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
target_compile_definitions(rapid PUBLIC RAPID_FIRST_TYPE_ID=${RAPID_FIRST_TYPE_ID})
target_link_libraries(rapid
  PUBLIC rapid_consensus CAF::core
  PRIVATE rapid_messages PkgConfig::rapid_sodium spdlog::spdlog)

add_library(rapid_simulation STATIC
  testing/simulated_store.cpp testing/test_kit.cpp platform/simulated/simulated_connections.cpp
  platform/simulated/simulated_links.cpp
  platform/simulated/simulated_lifelines.cpp platform/simulated/simulated_network.cpp
  platform/simulated/simulated_process.cpp
  platform/simulated/timeline.cpp runtime/stepped_system.cpp)
add_library(rapid::testing ALIAS rapid_simulation)
rapid_library(rapid_simulation testing)
target_link_libraries(rapid_simulation
  PUBLIC rapid_patterns PRIVATE rapid_messages PkgConfig::rapid_xxhash)

add_subdirectory(patterns)
add_subdirectory(stores)
