#pragma once

#include <chrono>
#include <deque>

#include <rapid/diagnostics.hpp>

#include "http/event_json.hpp"

namespace rapid::web {

/// The last view changes, for the dashboard's timeline.
class view_history {
public:
  static constexpr std::size_t max_changes = 100;
  /// Of each list of one change. The rest are only counted.
  static constexpr std::size_t max_listed = 50;

  void add(const view_change& change);

  /// The latest first. `removals` tell who reported whom.
  json report(const std::vector<diagnostics::alert>& removals) const;

private:
  /// No view, since a hundred large ones would take far more memory than all else.
  struct entry {
    std::chrono::system_clock::time_point at;
    lineage_id lineage;
    std::uint64_t epoch;
    std::size_t size;
    std::array<std::size_t, 3> counts;
    std::vector<member> joined;
    std::vector<member> updated;
    std::vector<removed_member> removed;
    /// How it follows on the entry before.
    const char* step;
  };

  const char* step_to(const view& next) const;

  std::deque<entry> entries_;
};

} // namespace rapid::web
