#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/ensemble/member_sampling.hpp"

namespace rapid::detail {

/// Chooses the members that a server's `observer` watches.
using member_sampler = receiver<rewired<position>, suspicion, silence_changed, wake>;

struct member_sampler_state : machine_actor<member_sampler, member_sampling> {
  static constexpr const char* name = "rapid.member_sampler";
  using machine_actor::machine_actor;
};

} // namespace rapid::detail
