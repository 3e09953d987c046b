add_library(rapid_consensus STATIC
  alert_table.cpp cut_detection.cpp cut_tally.cpp edge_prober.cpp edge_verdict.cpp
  observer_judgement.cpp paxos_coordinator.cpp proposal.cpp seed_census.cpp verdict_policy.cpp
  vote_tally.cpp)
rapid_library(rapid_consensus consensus)
target_include_directories(rapid_consensus PUBLIC "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>")
target_link_libraries(rapid_consensus PUBLIC rapid_topology PRIVATE PkgConfig::rapid_xxhash)
