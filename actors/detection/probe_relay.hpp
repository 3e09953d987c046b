#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Carries indirect probes and their answers, as observer, helper and subject. It keeps nothing
/// about them, and sends only to members.
using probe_relay = receiver<installed, probe_indirectly, inbound<wire::relay>>;

probe_relay spawn_probe_relay(caf::actor_system& system, const context_ptr& shared, member_id self);

} // namespace rapid::detail
