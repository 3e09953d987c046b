#pragma once

#include "actors/io/context.hpp"
#include "messages/seal.hpp"

namespace rapid::detail {

/// The application has other keys for this process.
struct configure_keys {
  keyring keys;
};

/// The keys are on disk, unless there is an error.
struct saved {
  std::string error;
};

/// Holds this member's keys, and changes them on the order of a `key_rotation` anywhere. It serves
/// one rotation at a time, and only an order that echoes its own fresh challenge, so a recorded one
/// does nothing. A change is on disk before it takes effect.
using key_holder = receiver<inbound<wire::key_order>, configure_keys, saved>;

key_holder spawn_key_holder(caf::actor_system& system, const context_ptr& shared, keyring keys);

} // namespace rapid::detail
