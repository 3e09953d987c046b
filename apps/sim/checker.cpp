#include "apps/sim/checker.hpp"

#include <algorithm>

namespace rapid::sim {
namespace {

using member_map = std::map<member_id, member>;

member_map by_id(std::span<const member> members) {
  member_map result;
  for (const auto& who : members)
    result.emplace(who.id(), who);
  return result;
}

bool lists(const view& in, const member_id& id) {
  return std::ranges::find(in.members(), id, &member::id) != in.members().end();
}

bool same_members(const view& x, const view& y) {
  return x.members().data() == y.members().data() || std::ranges::equal(x.members(), y.members());
}

std::string name_of(const view& x) {
  return "epoch " + std::to_string(x.epoch()) + " of " + to_string(x.lineage()).substr(0, 8);
}

} // namespace

checker::process checker::add_process(const address& where, bool is_server) {
  processes_.push_back({where, is_server});
  return processes_.size() - 1;
}

void checker::report(std::string invariant, std::string detail) {
  if (holds(invariant))
    violations_.push_back({std::move(invariant), std::move(detail)});
}

bool checker::holds(const std::string& invariant) const {
  return std::ranges::find(violations_, invariant, &violation::invariant) == violations_.end();
}

void checker::observe(process who, const status& latest) {
  processes_[who].id = latest.id;
  if (latest.state == member_state::joining && latest.id && !processes_[who].is_server
      && ids_.try_emplace(latest.id, id_record{who}).first->second.owner != who)
    report("validity", "two processes use the id " + to_string(latest.id));
}

void checker::observe(process who, const view_change& change) {
  auto& self = processes_[who];
  const auto& latest = change.view;
  auto [known, fresh] = lineages_[latest.lineage()].try_emplace(latest.epoch(), latest);
  if (fresh)
    check_new_view(latest);
  else if (known->second.id() != latest.id() || !same_members(known->second, latest))
    report("agreement", "there are two views for " + name_of(latest));
  if (self.last.lineage() == latest.lineage() && self.last.epoch() >= latest.epoch())
    report("agreement", to_string(self.where) + " went back to " + name_of(latest));
  if (!self.is_server && !lists(latest, self.id))
    report("validity",
           to_string(self.where) + " published " + name_of(latest) + ", which it is not in");
  // Thousands of members take the same step, and checking it for each would take longest of all.
  if (latest.size() <= 200 || large_steps_checked_.emplace(self.last.id(), latest.id()).second)
    check_lists(self.last, change);
  self.last = latest;
}

void checker::check_new_view(const view& fresh) {
  const auto& chain = lineages_[fresh.lineage()];
  auto before = chain.find(fresh.epoch() - 1);
  auto after = chain.find(fresh.epoch() + 1);
  if ((before != chain.end() && before->second.id() != fresh.parent_id())
      || (after != chain.end() && after->second.parent_id() != fresh.id()))
    report("agreement", name_of(fresh) + " is not linked to its neighbour");
  std::set<address> addresses;
  for (const auto& who : fresh.members()) {
    if (!addresses.insert(who.address()).second)
      report("validity", name_of(fresh) + " has two members at " + to_string(who.address()));
    check_stay(who, fresh);
  }
  // Views may be published out of order. This one may lack an id that an earlier and a later one
  // have, which would mean that a removed id returned.
  if (auto later = chain.upper_bound(fresh.epoch()); later != chain.end())
    for (const auto& who : later->second.members())
      if (ids_[who.id()].first_epoch < fresh.epoch() && !lists(fresh, who.id()))
        report("validity", to_string(who.address()) + " returned after " + name_of(fresh));
}

void checker::check_stay(const member& who, const view& fresh) {
  auto known = ids_.find(who.id());
  if (known == ids_.end() || processes_[known->second.owner].where != who.address())
    return report("validity",
                  to_string(who.address()) + " is in " + name_of(fresh) + " but never asked");
  auto& stay = known->second;
  if (!stay.lineage)
    stay = {stay.owner, fresh.lineage(), fresh.epoch(), fresh.epoch()};
  if (stay.lineage != fresh.lineage())
    return report("validity", to_string(who.address()) + " is in two lineages under one id");
  const auto& chain = lineages_[fresh.lineage()];
  auto gap = chain.upper_bound(std::min(stay.last_epoch, fresh.epoch()));
  for (; gap != chain.end() && gap->first < std::max(stay.first_epoch, fresh.epoch()); ++gap)
    if (!lists(gap->second, who.id()))
      report("validity", to_string(who.address()) + " returned after " + name_of(gap->second));
  stay.first_epoch = std::min(stay.first_epoch, fresh.epoch());
  stay.last_epoch = std::max(stay.last_epoch, fresh.epoch());
}

/// The lists must turn the subscriber's last view into this one.
void checker::check_lists(const view& before, const view_change& change) {
  auto members = by_id(before.members());
  auto fits = true;
  for (const auto& gone : change.removed) {
    fits = members.erase(gone.member.id()) == 1 && fits;
    if (before.lineage() == change.view.lineage())
      check_removal(gone);
  }
  for (const auto& who : change.updated)
    fits = !members.insert_or_assign(who.id(), who).second && fits;
  for (const auto& who : change.joined)
    fits = members.emplace(who.id(), who).second && fits;
  if (!fits || members != by_id(change.view.members()))
    report("agreement", "the lists of " + name_of(change.view) + " do not lead to it");
}

void checker::check_removal(const removed_member& gone) {
  auto known = ids_.find(gone.member.id());
  if (known == ids_.end())
    return;
  const auto& owner = processes_[known->second.owner];
  if (gone.reason == removal_reason::left && !owner.leaving)
    report("validity", to_string(owner.where) + " is said to have left, but never asked to");
  if (owner.is_protected && !owner.leaving) {
    wrongly_removed_.insert(gone.member.id());
    report("stability", to_string(owner.where) + " was removed, though no fault touched it");
  }
}

} // namespace rapid::sim
