#pragma once

#include "rapid/keys.hpp"

#include "actors/io/context.hpp"

namespace rapid::detail {

struct rotate_keys {
  manage_keys request;
  /// Null while this process is in no cluster.
  configuration_ptr config;
};

/// Takes one step of a key rotation on all members. It first claims every `key_holder` and reads
/// its keys, and goes on only if the step would cut nobody off.
using key_rotation = caf::typed_actor<answers<rotate_keys, key_census>,
                                      takes<inbound<wire::key_report>>, takes<wake>>;

key_rotation spawn_key_rotation(caf::actor_system& system, const context_ptr& shared);

} // namespace rapid::detail
