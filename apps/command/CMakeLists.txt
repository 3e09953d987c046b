find_package(prometheus-cpp REQUIRED)
find_package(tomlplusplus REQUIRED)

foreach(kind html css js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS dashboard/dashboard.${kind})
  file(READ dashboard/dashboard.${kind} dashboard_${kind})
endforeach()
configure_file(http/dashboard_files.hpp.in generated/command/http/dashboard_files.hpp @ONLY)

add_executable(rapid_command
  client_commands.cpp config_file.cpp demo.cpp flags.cpp inert_text.cpp key_file.cpp main.cpp
  settings.cpp suggestion.cpp table.cpp text_file.cpp
  agent/agent.cpp agent/console.cpp agent/event_handler.cpp agent/event_json.cpp agent/handler_calls.cpp
  agent/handler_runner.cpp agent/health_check.cpp agent/line_writer.cpp agent/reload.cpp agent/shell.cpp
  agent/tag_keeper.cpp
  http/api.cpp http/event_feed.cpp http/guard.cpp http/http_address.cpp http/http_client.cpp
  http/http_message.cpp http/http_server.cpp http/metrics.cpp http/reports.cpp http/view_history.cpp)
rapid_internal(rapid_command)
set_target_properties(rapid_command PROPERTIES OUTPUT_NAME rapid UNITY_BUILD_BATCH_SIZE 11)
target_compile_definitions(rapid_command PRIVATE RAPID_VERSION="${PROJECT_VERSION}")
target_include_directories(rapid_command PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")
target_link_libraries(rapid_command PRIVATE
  rapid::rapid rapid_local_cluster Boost::headers CLI11::CLI11 nlohmann_json::nlohmann_json
  PkgConfig::rapid_sodium prometheus-cpp::core spdlog::spdlog tomlplusplus::tomlplusplus)

if(RAPID_INSTALL)
  install(TARGETS rapid_command COMPONENT agent)
endif()
