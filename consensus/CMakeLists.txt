add_library(rapid_consensus STATIC
  alert_table.cpp cut_detection.cpp cut_tally.cpp edge_prober.cpp edge_verdict.cpp
  observer_judgement.cpp paxos_coordinator.cpp proposal.cpp seed_census.cpp vote_tally.cpp)
rapid_internal(rapid_consensus)
set_target_properties(rapid_consensus PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_libraries(rapid_consensus PUBLIC rapid_topology PRIVATE Boost::headers PkgConfig::xxhash)
