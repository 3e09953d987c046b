#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Whom to observe in which configuration, and who wants to hear of it.
struct observe {
  position place;
  receiver<own_alert> broadcaster;
  receiver<doubt_changed> voter;
  receiver<reach_changed> watch;
  std::vector<member_index> subjects{};
  receiver<silence_changed> member_sampler{};
};

/// Keeps an `edge_monitor` on each subject, and turns their reports into this member's alerts,
/// unless together they show that the fault is here.
using observer =
    receiver<observe, inbound<wire::ack>, refusal, edge_report, suspicion, quorum_report,
             inbound<wire::suspects>, inbound<wire::relay>, list_edges, wake>;

observer spawn_observer(caf::actor_system& system, const context_ptr& shared,
                        receiver<probe_indirectly> probe_relay);

} // namespace rapid::detail

RAPID_LOCAL_MESSAGE(observe)
