#include "consensus/detection/cut_tally.hpp"

#include "consensus/detection/alert_table.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

void cut_tally::record(const alert& latest) {
  const auto& id = subject_of(latest, *config_).id();
  auto [at, fresh] = entries_.try_emplace(id);
  if (fresh)
    at->second.observers = config_->observers(id);
  at->second.latest = latest;
}

watermarks cut_tally::watermarks_of(const entry& subject) const {
  return config_->rules().scaled_to(subject.observers.size());
}

std::size_t cut_tally::reports_from_outside(const entry& subject, const member_set& failing) {
  std::size_t count = 0;
  for (std::size_t slot = 0; slot < subject.observers.size(); ++slot)
    if (subject.latest.stands(slot) && !failing.contains(subject.observers[slot]))
      ++count;
  return count;
}

std::size_t cut_tally::implicit_reports(const entry& subject, const member_set& failing,
                                        member_index also) {
  std::size_t count = 0;
  for (std::size_t slot = 0; slot < subject.observers.size(); ++slot) {
    auto observer = subject.observers[slot];
    if (!subject.latest.stands(slot) && (failing.contains(observer) || observer == also))
      ++count;
  }
  return count;
}

bool cut_tally::is_reported_by_most_servers(const entry& subject) const {
  return 2 * (subject.latest.reports() - subject.reports()) > config_->servers().size();
}

member_set cut_tally::lost_with_their_observers() const {
  member_set lost{config_->size()};
  std::vector<const entry*> subjects;
  for (const auto& [id, subject] : entries_) {
    if (!subject.latest.joiner && is_reported_by_most_servers(subject)) {
      lost.insert(subject.latest.subject);
      subjects.push_back(&subject);
    }
  }
  member_set result{config_->size()};
  for (const auto* subject : subjects) {
    auto left =
        std::ranges::count_if(subject->observers, [&](auto i) { return !lost.contains(i); });
    if (left < std::max(1U, watermarks_of(*subject).l))
      result.insert(subject->latest.subject);
  }
  return result;
}

/// If half of the cluster is sick or gone, the health check itself is probably broken, so no sick
/// member is removed.
void cut_tally::keep_the_sick_if_many(cut& result) const {
  auto before = std::max(config_->data().healthy_size, config_->size());
  auto going = result.sick.size() + result.leaving.size() + result.failing.size();
  if (2 * (before - config_->size() + going) >= before)
    result.sick.clear();
}

/// The sick that go are in the cut as well, so their reports must not bring anybody to L.
void cut_tally::discount_reports_of_the_sick(cut& result, member_set failing) const {
  if (result.sick.empty())
    return;
  for (const auto& who : result.sick)
    failing.insert(*config_->find(who.id()));
  std::erase_if(result.failing, [&, lost = lost_with_their_observers()](const candidate& each) {
    const auto& subject = entries_.at(each.who.id());
    return !lost.contains(subject.latest.subject)
           && reports_from_outside(subject, failing) < watermarks_of(subject).l;
  });
}

/// One pass in a fixed order, so that everybody with the same alerts gets the same answer. A
/// subject enters the cut if L observers outside the cut report it, and if every subject already in
/// the cut still has L reports without those of this one.
std::vector<const cut_tally::entry*> cut_tally::settle_failing(member_set& failing) const {
  std::vector<const entry*> order;
  for (const auto& [id, subject] : entries_)
    if (!subject.latest.joiner && subject.reports() > 0
        && !failing.contains(subject.latest.subject))
      order.push_back(&subject);
  // Of two that are reported alike, the younger goes.
  std::ranges::sort(order, std::greater{}, [](const entry* x) {
    return std::pair{x->reports(), x->latest.subject};
  });

  std::vector<const entry*> result;
  std::vector<std::size_t> spare; // For each in `result`: its outside reports beyond L.
  std::multimap<member_index, std::size_t> reported_by;
  for (const auto* subject : order) {
    auto outside = reports_from_outside(*subject, failing);
    auto low = watermarks_of(*subject).l;
    auto [first, last] = reported_by.equal_range(subject->latest.subject);
    if (outside < low || std::any_of(first, last, [&](auto x) { return spare[x.second] == 0; }))
      continue;
    std::for_each(first, last, [&](auto x) { --spare[x.second]; });
    for (std::size_t slot = 0; slot < subject->observers.size(); ++slot)
      if (subject->latest.stands(slot))
        reported_by.emplace(subject->observers[slot], result.size());
    failing.insert(subject->latest.subject);
    result.push_back(subject);
    spare.push_back(outside - low);
  }
  return result;
}

cut cut_tally::assess() const {
  cut result;
  auto failing = lost_with_their_observers();
  result.by_servers = failing.size() > 0;
  for (member_index i = 0; result.by_servers && i < config_->size(); ++i)
    if (failing.contains(i))
      result.failing.push_back({(*config_)[i], true});
  for (const auto* subject : settle_failing(failing)) {
    auto tally = subject->reports() + implicit_reports(*subject, failing);
    result.failing.push_back(
        {(*config_)[subject->latest.subject], tally >= watermarks_of(*subject).h});
  }
  for (const auto& [id, subject] : entries_) {
    const auto& latest = subject.latest;
    if (latest.joiner) {
      // The member that a joiner replaces cannot vouch for it.
      auto replaced = config_->find(latest.joiner->address()).value_or(no_index);
      auto real = reports_from_outside(subject, failing);
      auto tally = subject.reports() + implicit_reports(subject, failing, replaced);
      auto stable =
          (real > 0 && tally >= watermarks_of(subject).h) || is_reported_by_most_servers(subject);
      if (stable || real >= std::max(1U, watermarks_of(subject).l))
        result.joining.push_back({*latest.joiner, stable});
      continue;
    }
    const auto& who = (*config_)[latest.subject];
    result.merge = std::max(result.merge, latest.merge);
    if (latest.leaving)
      result.leaving.push_back(who);
    else if (latest.tags_version > 0 && latest.tags != who.tags())
      result.updating.push_back(with_tags(who, latest.tags));
    result.any_sick = result.any_sick || latest.is_sick();
    if (latest.is_sick() && !latest.leaving && !failing.contains(latest.subject))
      result.sick.push_back(who);
    if (!failing.contains(latest.subject) && reports_from_outside(subject, failing) > 0)
      result.noise.push_back(id);
  }
  keep_the_sick_if_many(result);
  discount_reports_of_the_sick(result, failing);
  return result;
}

} // namespace rapid::detail
