add_library(rapid_consensus STATIC
  agreement/paxos_coordinator.cpp agreement/vote_tally.cpp broadcasts/broadcast_receiving.cpp
  broadcasts/broadcast_sending.cpp detection/alert_table.cpp
  detection/close_watch.cpp detection/edge_probing.cpp
  detection/cut_detection.cpp detection/cut_tally.cpp detection/edge_prober.cpp
  detection/edge_verdict.cpp detection/observer_judgement.cpp detection/proposal.cpp
  detection/verdict_policy.cpp keys/key_edit.cpp leases/departures.cpp leases/handover.cpp
  leases/hosts.cpp leases/key_placement.cpp membership/seed_census.cpp
  membership/status.cpp protocol/cluster_key.cpp state/kept_states.cpp state/state_collecting.cpp
  state/store_batching.cpp)
rapid_library(rapid_consensus consensus)
target_include_directories(rapid_consensus PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
target_link_libraries(rapid_consensus PUBLIC rapid_topology PRIVATE PkgConfig::rapid_sodium PkgConfig::rapid_xxhash)
