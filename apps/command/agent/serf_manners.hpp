#pragma once

#include <chrono>
#include <functional>
#include <optional>

#include "actors/platform/storage.hpp"

namespace rapid {
class membership;
} // namespace rapid

namespace rapid::command {

class console;

/// What an agent does otherwise when it stands in for Serf. No flag of ours sets these.
struct serf_manners {
  /// It founds a cluster if no seed leads to one, logs as Serf does, may serve HTTP beyond loopback
  /// with no token, and tells handlers nothing of the new ids that a merge gives.
  bool is_on = false;
  std::string interface;
  /// If it has met no other member by then, it exits. Zero for never.
  std::chrono::nanoseconds join_patience{};
  bool leaves_on_interrupt = true;
  bool leaves_on_terminate = true;
  std::optional<int> syslog_facility;
  std::function<std::shared_ptr<detail::storage>(std::shared_ptr<detail::storage>)> wrap_storage;
  /// Called once the member runs.
  std::function<void(const membership&, bool is_http_exposed, console&)> greeting;
};

} // namespace rapid::command
