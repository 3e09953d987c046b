#pragma once

#include "actors/runtime/context.hpp"

namespace rapid::detail {

/// Probes one subject, and reports each change in the health of that edge. It lives as long as the
/// edge does, across configurations.
using edge_monitor =
    receiver<inbound<wire::ack>, refusal, probe_now, reinforce_edge, forget_edge, wake>;

struct edge_assignment {
  member subject;
  instant first_probe;
  std::uint32_t generation = 0;
  receiver<edge_report> observer;
};

edge_monitor spawn_edge_monitor(caf::actor_system& system, const context_ptr& shared,
                                edge_assignment edge);

} // namespace rapid::detail
