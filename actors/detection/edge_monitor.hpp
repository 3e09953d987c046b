#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// What the application's policy makes of the latest probe.
struct judged {
  bool faulty = false;
};

/// Probes one subject, and reports each change in the health of that edge. It lives as long as the
/// edge does, across configurations. The verdict is that of the application's monitor while there
/// is one that works, and else that of the built-in policy.
using edge_monitor = receiver<inbound<wire::ack>, inbound<wire::relay>, refusal, probe_now,
                              reinforce_edge, forget_edge, judged, verdict, list_edges, wake>;

struct edge_assignment {
  member subject;
  instant first_probe;
  std::uint32_t generation = 0;
  receiver<edge_report> observer;
  /// Null unless probes are also sent indirectly.
  receiver<probe_indirectly> probe_relay;
};

edge_monitor spawn_edge_monitor(caf::actor_system& system, const context_ptr& shared,
                                edge_assignment edge);

} // namespace rapid::detail

RAPID_LOCAL_MESSAGE(judged)
