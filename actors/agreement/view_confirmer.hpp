#pragma once

#include "actors/io/context.hpp"
#include "rapid/membership.hpp"

namespace rapid::detail {

/// Answers `confirm_view`, with a roll call that begins after the request and counts only members
/// that are in this very epoch. Requests that come during a call share the next.
using view_confirmer =
    caf::typed_actor<caf::replies_to<confirm_view>::with<view>, caf::reacts_to<installed>,
                     caf::reacts_to<inbound<wire::ack>>, caf::reacts_to<wake>>;

view_confirmer spawn_view_confirmer(caf::actor_system& system, const context_ptr& shared,
                                    member_id self);

} // namespace rapid::detail
