#pragma once

#include "actors/runtime/context.hpp"

namespace rapid::detail {

/// Carries indirect probes and their answers, as observer, helper and subject. It keeps nothing
/// about them, and sends only to members.
using go_between = receiver<installed, probe_indirectly, inbound<wire::relay>>;

go_between spawn_go_between(caf::actor_system& system, const context_ptr& shared, member_id self);

} // namespace rapid::detail
