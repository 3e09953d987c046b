#pragma once

#include <deque>
#include <set>

#include "http/event_json.hpp"

namespace rapid::web {

/// The members that this process has seen go, and whose names are in the view no more. Serf lists
/// those as `failed` or `left`.
class departed_members {
public:
  static constexpr std::size_t max_members = 1024;

  void add(const view_change& change) {
    std::set<std::string> names;
    for (const auto& who : change.view.members())
      if (!all_.empty() || !change.removed.empty())
        names.insert(who.name());
    std::erase_if(all_, [&](const removed_member& x) { return names.contains(x.member.name()); });
    for (const auto& gone : change.removed)
      if (names.insert(gone.member.name()).second)
        all_.push_back(gone);
    while (all_.size() > max_members)
      all_.pop_front();
  }

  /// Lists it as having left, or no more.
  void settle(const std::string& name, bool is_forgotten) {
    auto found = std::ranges::find(all_, name, [](const auto& x) { return x.member.name(); });
    if (found != all_.end() && is_forgotten)
      all_.erase(found);
    else if (found != all_.end())
      found->reason = removal_reason::left;
  }

  json report() const { return {{"members", array_of(all_)}}; }

private:
  std::deque<removed_member> all_;
};

} // namespace rapid::web
