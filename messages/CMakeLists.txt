set(generated "${PROJECT_BINARY_DIR}/generated")
file(MAKE_DIRECTORY "${generated}")
add_custom_command(
  OUTPUT "${generated}/messages/wire.pb.cc" "${generated}/messages/wire.pb.h"
  COMMAND protobuf::protoc --cpp_out "${generated}" -I "${PROJECT_SOURCE_DIR}" messages/wire.proto
  DEPENDS wire.proto
  VERBATIM)
set_source_files_properties("${generated}/messages/wire.pb.cc" PROPERTIES COMPILE_OPTIONS -w)

add_library(rapid_messages STATIC decode.cpp encode.cpp "${generated}/messages/wire.pb.cc")
rapid_internal(rapid_messages)
set_target_properties(rapid_messages PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_include_directories(rapid_messages SYSTEM PRIVATE "${generated}")
target_link_libraries(rapid_messages
  PUBLIC rapid_consensus
  PRIVATE Boost::headers protobuf::libprotobuf-lite)
