#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/agreement/quorum_check.hpp"

namespace rapid::detail {

/// Tells whether a quorum of one configuration can be reached.
using quorum_watch =
    receiver<need_changed, reach_changed, inbound<wire::probe>, inbound<wire::ack>, wake>;

struct quorum_watch_state : machine_actor<quorum_watch, quorum_check> {
  static constexpr const char* name = "rapid.quorum_watch";
  using machine_actor::machine_actor;
};

} // namespace rapid::detail
