#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/membership/leaving.hpp"

namespace rapid::detail {

/// Keeps a leaver until the others have its removal.
using leaver = receiver<inbound<wire::ack>, wake>;

struct leaver_state : machine_actor<leaver, leaving> {
  static constexpr const char* name = "rapid.leaver";
  using machine_actor::machine_actor;
};

} // namespace rapid::detail
