#include "http/view_history.hpp"

#include "http/reports.hpp"

namespace rapid::web {
namespace {

template <class Item>
std::vector<Item> first_few(const std::vector<Item>& list) {
  return {list.begin(), list.begin() + std::min(list.size(), view_history::max_listed)};
}

json explained(const removed_member& gone, const std::vector<member>& joined, bool is_next,
               const std::vector<diagnostics::alert>& removals) {
  auto alert =
      std::ranges::find(removals, gone.member.id(), [](auto& x) { return x.subject.id(); });
  auto is_known = alert != removals.end();
  auto result = brief_of(gone.member);
  result["reason"] = to_string(gone.reason);
  result["sick"] = is_known && alert->sick;
  auto successor = std::ranges::find(joined, gone.member.address(), &member::address);
  // Across a gap, it may be the same process under a new id.
  result["replaced"] = is_next && successor != joined.end();
  result["returned"] = successor != joined.end() && successor->name() == gone.member.name();
  result["reporters"] = briefs_of(is_known ? alert->reporters : std::vector<member>{});
  return result;
}

} // namespace

const char* view_history::step_to(const view& next) const {
  if (entries_.empty())
    return "first";
  const auto& last = entries_.front();
  if (last.lineage != next.lineage())
    return next.forked_from() && next.forked_from()->lineage == last.lineage ? "reform" : "merge";
  return next.epoch() == last.epoch + 1 ? "next" : "gap";
}

void view_history::add(const view_change& change) {
  entries_.push_front({std::chrono::system_clock::now(),
                       change.view.lineage(),
                       change.view.epoch(),
                       change.view.size(),
                       {change.joined.size(), change.updated.size(), change.removed.size()},
                       first_few(change.joined),
                       first_few(change.updated),
                       first_few(change.removed),
                       step_to(change.view)});
  if (entries_.size() > max_changes)
    entries_.pop_back();
}

json view_history::report(const std::vector<diagnostics::alert>& removals) const {
  auto changes = json::array();
  for (const auto& each : entries_) {
    auto removed = json::array();
    for (const auto& gone : each.removed)
      removed.push_back(
          explained(gone, each.joined, std::string_view{each.step} == "next", removals));
    changes.push_back(
        {{"unix_ms", each.at.time_since_epoch() / std::chrono::milliseconds{1}},
         {"lineage", to_string(each.lineage)},
         {"epoch", each.epoch},
         {"step", each.step},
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
