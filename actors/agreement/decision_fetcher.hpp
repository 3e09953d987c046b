#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/agreement/catch_up.hpp"

namespace rapid::detail {

/// Fetches what this process has missed.
using decision_fetcher = receiver<installed, later_epoch_seen, inbound<wire::decisions>,
                                  inbound<wire::snapshot>, inbound<wire::evicted>>;

struct decision_fetcher_state : machine_actor<decision_fetcher, catch_up> {
  static constexpr const char* name = "rapid.decision_fetcher";
  using machine_actor::machine_actor;
};

} // namespace rapid::detail
