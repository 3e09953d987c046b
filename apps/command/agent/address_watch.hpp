#pragma once

#include "command/settings.hpp"

namespace rapid::command {

/// The member's options, with an interface's address in place of its name.
/// @throws host_not_ready while that has none
options options_on_this_host(const settings& given);

/// Notices when the host's addresses change under a running agent. A member's address is part of
/// its place in the view, so the cure is a restart.
class address_watch {
public:
  static constexpr std::chrono::seconds gap{2};

  /// `http` is what the API is bound to, if there is one.
  address_watch(const settings& given, const address& own, const std::optional<http_address>& http);

  /// False if nothing can change, as on loopback.
  bool is_needed() const { return !held_.empty() || is_chosen_; }

  /// Call it once a `gap`. It says why the agent must exit, if it must. One that is of use where it
  /// is stays there for as long as it has the address.
  std::optional<std::string> check(bool is_of_use);

private:
  /// A link that flaps, or a lease that is renewed late, is waited out.
  static constexpr int checks_of_patience = 5;

  std::optional<address> choose_again() const;

  const settings& given_;
  address own_;
  /// Whether it came from a name, an interface or a wildcard.
  bool is_chosen_ = false;
  std::vector<std::string> held_;
  int checks_missing_ = 0;
  int checks_useless_ = 0;
};

} // namespace rapid::command
