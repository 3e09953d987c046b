#include "rapid/view.hpp"

#include <algorithm>

#include "topology/configuration.hpp"
#include "topology/view_difference.hpp"

namespace rapid {

lineage_id view::lineage() const noexcept {
  return config_ ? config_->lineage() : lineage_id{};
}

std::uint64_t view::epoch() const noexcept {
  return config_ ? number(config_->at()) : 0;
}

config_id view::id() const noexcept {
  return config_ ? config_->id() : config_id{};
}

config_id view::parent_id() const noexcept {
  return config_ ? config_->data().parent : config_id{};
}

std::optional<fork_point> view::forked_from() const noexcept {
  return config_ ? config_->data().origin : std::nullopt;
}

std::span<const member> view::members() const noexcept {
  return config_ ? std::span{config_->members()} : std::span<const member>{};
}

const member* view::find(const member_id& id) const {
  auto index = config_ ? config_->find(id) : std::nullopt;
  return index ? &(*config_)[*index] : nullptr;
}

view_change detail::difference(const view& before, const view& after, const change* change) {
  view_change result{after, {}, {}, {}};
  if (change != nullptr) {
    result.joined = change->joins();
    // A change that only ends an epoch gives a member the tags that it has.
    std::ranges::copy_if(change->updates(), std::back_inserter(result.updated),
                         [&](const member& who) { return *before.find(who.id()) != who; });
    for (const auto& gone : change->removals())
      result.removed.push_back({*before.find(gone.id), gone.reason});
    return result;
  }
  for (const auto& who : after.members()) {
    if (const auto* old = before.find(who.id()); old == nullptr)
      result.joined.push_back(who);
    else if (*old != who)
      result.updated.push_back(who);
  }
  for (const auto& who : before.members())
    if (after.find(who.id()) == nullptr)
      result.removed.push_back({who, removal_reason::failed});
  return result;
}

} // namespace rapid
