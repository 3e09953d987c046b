add_library(rapid_patterns STATIC
  dialer.cpp filtered_views.cpp instance_host.cpp lease_keeper.cpp mesh.cpp node.cpp proxy.cpp
  ../runtime/remote/caf_port.cpp)
add_library(rapid::patterns ALIAS rapid_patterns)
rapid_library(rapid_patterns patterns)
target_link_libraries(rapid_patterns PUBLIC rapid CAF::io PRIVATE CAF::openssl)
