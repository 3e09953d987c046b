add_library(rapid_messages STATIC
  decode.cpp encode.cpp link_codec.cpp pieces.cpp screening.cpp seal.cpp stored.cpp)

set(generated "${PROJECT_BINARY_DIR}/generated")
file(MAKE_DIRECTORY "${generated}")
foreach(schema wire stored links)
  set(code "${generated}/messages/${schema}.pb")
  add_custom_command(
    OUTPUT "${code}.cc" "${code}.h"
    COMMAND protobuf::protoc --cpp_out "${generated}" -I "${PROJECT_SOURCE_DIR}" messages/${schema}.proto
    DEPENDS ${schema}.proto
    VERBATIM)
  set_source_files_properties("${code}.cc" PROPERTIES COMPILE_OPTIONS -w SKIP_UNITY_BUILD_INCLUSION ON)
  list(APPEND generated_files "${code}.h")
  target_sources(rapid_messages PRIVATE "${code}.cc")
endforeach()

# Only the patterns use it, so it stays out of the programs that do not link them.
set_source_files_properties(link_codec.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_custom_target(rapid_generated DEPENDS ${generated_files}) # For clang-tidy.

rapid_library(rapid_messages messages)
target_include_directories(rapid_messages SYSTEM PRIVATE "${generated}")
target_link_libraries(rapid_messages
  PUBLIC rapid_consensus
  PRIVATE protobuf::libprotobuf-lite PkgConfig::rapid_sodium PkgConfig::rapid_xxhash)
