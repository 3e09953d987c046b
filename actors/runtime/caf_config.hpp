#pragma once

#include <optional>

#include <caf/config_option_adder.hpp>

#include "actors/runtime/type_ids.hpp"

namespace rapid::detail {

/// Lets CAF render the library's errors.
void add_error_texts(caf::actor_system_config& config);

/// CAF 0.17 makes its node id of the MAC addresses and the process id, so containers on different
/// hosts can share one, and each then takes the other for itself. This makes it random.
void randomize_node_id(caf::actor_system_config& config);

/// The application's options. CAF 0.17 lets only a subclass see them, but a subclass may hand
/// out a pointer to the member.
inline caf::config_option_set& options_in(caf::actor_system_config& config) {
  struct access : caf::actor_system_config {
    static auto member() { return &access::custom_options_; }
  };
  return config.*access::member();
}

inline caf::config_option_adder option_adder(caf::actor_system_config& config) {
  return {options_in(config), "rapid"};
}

inline bool has_our_options(caf::actor_system_config& config) {
  return options_in(config).qualified_name_lookup("rapid.bind") != nullptr;
}

/// Nothing if it is not set, or has another type.
template <class Value>
std::optional<Value> setting_in(const caf::actor_system_config& config, const std::string& key) {
#if CAF_MAJOR_VERSION >= 1
  auto found = caf::get_as<Value>(config, key);
#else
  auto found = caf::get_if<Value>(&config, key);
#endif
  return found ? std::optional<Value>{*found} : std::nullopt;
}

/// For an actor system that runs little but a member. CAF's default scheduler polls, and costs more
/// when idle than all of the protocol.
struct frugal_config : caf::actor_system_config {
  frugal_config() {
    add_error_texts(*this);
    portable::share_work(*this, 1);
  }
};

} // namespace rapid::detail
