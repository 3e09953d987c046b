add_library(rapid_patterns STATIC
  pattern_actor.cpp links/link.cpp links/link_base.cpp links/link_pool.cpp links/link_session.cpp
  links/old_link.cpp links/port.cpp links/questioning_actor.cpp
  state/instance_life.cpp state/life_cycle.cpp state/memory_keeper.cpp state/state_format.cpp
  state/state_keeper.cpp state/store_keeper.cpp
  hosting/instance_callee.cpp hosting/instance_host.cpp hosting/instance_set.cpp hosting/lease_grantor.cpp
  hosting/lease_keeper.cpp hosting/named_callee.cpp
  calling/hosted_proxy.cpp calling/named_proxy.cpp calling/proxy.cpp
  calling/key_function.cpp groups/feed_reader.cpp groups/group_relay.cpp groups/group_sender.cpp
  groups/group_table.cpp node/directory_keeper.cpp node/drainer.cpp node/filtered_views.cpp
  node/node.cpp node/reporter.cpp ../runtime/dynamic_actor.cpp ../runtime/joint_wakeup.cpp
  ../runtime/gated_mailbox.cpp ../runtime/packing.cpp ../runtime/store_thread.cpp
  ../runtime/remote/caf_carrier.cpp ../runtime/remote/dialer.cpp ../runtime/remote/tls_check.cpp)
add_library(rapid::patterns ALIAS rapid_patterns)
rapid_library(rapid_patterns patterns)
target_link_libraries(rapid_patterns PUBLIC rapid CAF::io PRIVATE rapid_messages CAF::openssl)
