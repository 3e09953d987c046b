foreach(kind html css js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS dashboard/dashboard.${kind})
  file(READ dashboard/dashboard.${kind} dashboard_${kind})
endforeach()
configure_file(dashboard_files.hpp.in generated/http/dashboard_files.hpp @ONLY)

add_library(rapid_http STATIC
  api.cpp event_feed.cpp event_json.cpp guard.cpp http_address.cpp http_message.cpp http_server.cpp
  inert_text.cpp metrics.cpp nesting.cpp reports.cpp requests.cpp serve.cpp tag_keeper.cpp view_history.cpp)
add_library(rapid::http ALIAS rapid_http)
rapid_library(rapid_http http rapid-http)
set_target_properties(rapid_http PROPERTIES UNITY_BUILD_BATCH_SIZE 15)
target_compile_definitions(rapid_http PRIVATE RAPID_VERSION="${PROJECT_VERSION}")
target_include_directories(rapid_http
  PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>"
  PRIVATE .. "${CMAKE_CURRENT_BINARY_DIR}/generated")
target_link_libraries(rapid_http PUBLIC rapid
  PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> PkgConfig::rapid_sodium prometheus-cpp::core)
