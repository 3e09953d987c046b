find_package(CLI11 REQUIRED)

add_library(rapid_local_cluster STATIC local_cluster/agent_process.cpp local_cluster/local_cluster.cpp)
rapid_warnings(rapid_local_cluster)
target_include_directories(rapid_local_cluster PUBLIC .)
target_link_libraries(rapid_local_cluster PRIVATE nlohmann_json::nlohmann_json)

add_subdirectory(command)

# The examples see the public headers only.
foreach(example watch_views join_with_callback custom_monitor)
  add_executable(${example} examples/${example}.cpp)
  rapid_warnings(${example})
  target_link_libraries(${example} PRIVATE rapid::rapid)
endforeach()

add_executable(transactions
  examples/transactions/all_to_all.cpp examples/transactions/main.cpp examples/transactions/roles.cpp)
add_executable(entity_load bench/entity_load.cpp)
foreach(example transactions entity_load)
  rapid_warnings(${example})
  target_link_libraries(${example} PRIVATE rapid::patterns)
endforeach()
rapid_shared_caf_calls(entity_load)

if(TARGET rapid_sqlite)
  foreach(example sharded_counter bank)
    add_executable(${example} examples/${example}.cpp)
    rapid_warnings(${example})
    target_link_libraries(${example} PRIVATE rapid::sqlite)
  endforeach()
endif()

# The peers' packages are needed for the benchmarks alone. Elsewhere these are listed for clang-tidy.
find_package(benchmark QUIET)
if(benchmark_FOUND)
  add_executable(micro EXCLUDE_FROM_ALL bench/micro.cpp)
  rapid_internal(micro)
  target_link_libraries(micro PRIVATE rapid_topology benchmark::benchmark)
endif()
find_package(SQLite3 QUIET)
find_package(PostgreSQL QUIET)
if(TARGET rapid_sqlite AND TARGET rapid_postgres)
  add_executable(account_load EXCLUDE_FROM_ALL bench/account_load.cpp)
  rapid_warnings(account_load)
  rapid_shared_caf_calls(account_load)
  target_link_libraries(account_load PRIVATE rapid::sqlite rapid::postgres)
  add_executable(single_writer EXCLUDE_FROM_ALL bench/single_writer.cpp)
  rapid_warnings(single_writer)
  target_link_libraries(single_writer PRIVATE SQLite::SQLite3 PostgreSQL::PostgreSQL)
endif()
add_executable(zookeeper_member EXCLUDE_FROM_ALL bench/zookeeper_member.cpp)
rapid_warnings(zookeeper_member)
target_compile_definitions(zookeeper_member PRIVATE THREADED)
target_link_libraries(zookeeper_member PRIVATE zookeeper_mt)

add_library(rapid_sim_cluster STATIC
  sim/audit.cpp sim/checker.cpp sim/detector_study.cpp sim/fault_injector.cpp sim/fault_mixes.cpp
  sim/fault_record.cpp sim/fault_stories.cpp sim/liveness.cpp sim/packet_faults.cpp
  sim/quorum_loss.cpp sim/scenario.cpp sim/sensitivity_study.cpp sim/server_faults.cpp
  sim/simulated_cluster.cpp sim/soak.cpp sim/traffic_meter.cpp
  sim/broadcast_load.cpp sim/checked_application.cpp sim/pattern_load.cpp sim/simulated_client.cpp sim/state_load.cpp)
rapid_internal(rapid_sim_cluster)
target_link_libraries(rapid_sim_cluster PUBLIC rapid_simulation rapid_messages PRIVATE spdlog::spdlog)

add_executable(rapid-sim sim/main.cpp)
rapid_internal(rapid-sim)
target_link_libraries(rapid-sim PRIVATE rapid_sim_cluster CLI11::CLI11 nlohmann_json::nlohmann_json)
