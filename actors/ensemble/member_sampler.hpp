#pragma once

#include "actors/detection/observer.hpp"

namespace rapid::detail {

/// Chooses the members that a server's `observer` watches: a small sample that changes, so that the
/// death of all is noticed; those that others report; and the observers of any that are silent,
/// since those may be gone too.
using member_sampler = receiver<rewired<observe>, suspicion, silence_changed, wake>;

member_sampler spawn_member_sampler(caf::actor_system& system, const context_ptr& shared,
                                    receiver<rewired<observe>> watcher);

} // namespace rapid::detail
