#pragma once

#include "actors/io/machine_actor.hpp"
#include "consensus/membership/admission.hpp"

namespace rapid::detail {

/// Checks joiners, and vouches for them.
using joiner_admission =
    receiver<rewired<installed>, inbound<wire::join_request>, inbound<wire::ack>, wake>;

struct joiner_admission_state : machine_actor<joiner_admission, admission> {
  static constexpr const char* name = "rapid.joiner_admission";
  using machine_actor::machine_actor;
};

} // namespace rapid::detail
