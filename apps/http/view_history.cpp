#include "http/view_history.hpp"

#include "http/reports.hpp"

namespace rapid::web {
namespace {

template <class Item>
std::vector<Item> first_few(const std::vector<Item>& list) {
  return {list.begin(), list.begin() + std::min(list.size(), view_history::max_listed)};
}

json explained(const removed_member& gone, const std::vector<member>& joined,
               const std::vector<diagnostics::alert>& removals) {
  auto alert =
      std::ranges::find(removals, gone.member.id(), [](auto& x) { return x.subject.id(); });
  auto is_known = alert != removals.end();
  auto result = brief_of(gone.member);
  result["reason"] = to_string(gone.reason);
  result["sick"] = is_known && alert->sick;
  result["replaced"] = std::ranges::count(joined, gone.member.address(), &member::address) > 0;
  result["reporters"] = briefs_of(is_known ? alert->reporters : std::vector<member>{});
  return result;
}

} // namespace

void view_history::add(const view_change& change) {
  entries_.push_front({std::chrono::system_clock::now(),
                       change.view.lineage(),
                       change.view.epoch(),
                       change.view.size(),
                       {change.joined.size(), change.updated.size(), change.removed.size()},
                       first_few(change.joined),
                       first_few(change.updated),
                       first_few(change.removed)});
  if (entries_.size() > max_changes)
    entries_.pop_back();
}

json view_history::report(const std::vector<diagnostics::alert>& removals) const {
  auto changes = json::array();
  for (const auto& each : entries_) {
    auto removed = json::array();
    for (const auto& gone : each.removed)
      removed.push_back(explained(gone, each.joined, removals));
    changes.push_back(
        {{"unix_ms", each.at.time_since_epoch() / std::chrono::milliseconds{1}},
         {"lineage", to_string(each.lineage)},
         {"epoch", each.epoch},
         {"size", each.size},
         {"counts",
          {{"joined", each.counts[0]}, {"updated", each.counts[1]}, {"removed", each.counts[2]}}},
         {"joined", briefs_of(each.joined)},
         {"updated", briefs_of(each.updated)},
         {"removed", removed}});
  }
  return {{"changes", changes}};
}

} // namespace rapid::web
