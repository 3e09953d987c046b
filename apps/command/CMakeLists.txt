find_package(tomlplusplus REQUIRED)

add_executable(rapid_command
  agent_calls.cpp client_commands.cpp config_file.cpp demo.cpp first_process.cpp flags.cpp
  http_client.cpp json_file.cpp key_file.cpp main.cpp secrets.cpp settings.cpp suggestion.cpp
  table.cpp text_file.cpp
  agent/address_watch.cpp agent/agent.cpp agent/console.cpp agent/event_handler.cpp
  agent/handler_calls.cpp agent/handler_runner.cpp agent/health_check.cpp agent/line_writer.cpp
  agent/reload.cpp agent/reporter.cpp agent/shell.cpp agent/tags_file.cpp
  serf/keyring_storage.cpp serf/serf_agent.cpp serf/serf_command.cpp serf/serf_config.cpp
  serf/serf_flags.cpp serf/serf_members.cpp)
rapid_internal(rapid_command)
set_target_properties(rapid_command PROPERTIES OUTPUT_NAME rapid UNITY_BUILD_BATCH_SIZE 15)
target_compile_definitions(rapid_command PRIVATE RAPID_VERSION="${PROJECT_VERSION}")
target_link_libraries(rapid_command PRIVATE
  rapid::http rapid_local_cluster rapid_messages Boost::headers CLI11::CLI11 nlohmann_json::nlohmann_json
  PkgConfig::rapid_sodium spdlog::spdlog tomlplusplus::tomlplusplus)

if(RAPID_INSTALL)
  install(TARGETS rapid_command COMPONENT agent)
endif()
