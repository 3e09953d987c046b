add_library(rapid_patterns STATIC
  caf_port.cpp dialer.cpp directory.cpp filtered_views.cpp handover.cpp instance_host.cpp
  lease_keeper.cpp mesh.cpp node.cpp proxy.cpp)
add_library(rapid::patterns ALIAS rapid_patterns)
rapid_library(rapid_patterns patterns)
target_link_libraries(rapid_patterns PUBLIC rapid CAF::io PRIVATE CAF::openssl)
