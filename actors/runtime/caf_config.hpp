#pragma once

#include <caf/actor_system_config.hpp>
#include <caf/config_option_adder.hpp>

namespace rapid::detail {

/// Lets CAF render the library's errors. Returns false if it could already.
bool add_error_texts(caf::actor_system_config& config);

/// CAF 0.17 makes its node id of the MAC addresses and the process id, so containers on different
/// hosts can share one, and each then takes the other for itself. This makes it random.
void randomize_node_id(caf::actor_system_config& config);

/// For adding options under `rapid`. CAF 0.17 lets only a subclass do that, but a subclass may hand
/// out a pointer to the member.
inline caf::config_option_adder option_adder(caf::actor_system_config& config) {
  struct access : caf::actor_system_config {
    static auto member() { return &access::custom_options_; }
  };
  return {config.*access::member(), "rapid"};
}

/// For an actor system that runs little but a member. CAF's default scheduler polls, and costs more
/// when idle than all of the protocol.
struct frugal_config : caf::actor_system_config {
  frugal_config() {
    add_error_texts(*this);
    set("scheduler.policy", caf::atom("sharing"));
    set("scheduler.max-threads", 1);
  }
};

} // namespace rapid::detail
