#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// A new configuration to admit joiners to.
struct admit_to {
  installed news;

  receiver<own_alert> broadcaster;
};

/// A member's side of a join. It tells any joiner its temporary observers; where it is one of them,
/// it vouches for the joiner once probes by both UDP and TCP are answered. The servers do that
/// for an empty cluster.
using joiner_admission = receiver<admit_to, inbound<wire::join_request>, inbound<wire::ack>, wake>;

joiner_admission spawn_admission(caf::actor_system& system, const context_ptr& shared);

} // namespace rapid::detail
