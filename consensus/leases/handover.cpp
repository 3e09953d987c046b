#include "consensus/leases/handover.hpp"

#include <algorithm>

namespace rapid::detail {

bool handover::add(const view& latest) {
  auto before = stages_.empty() ? clear_.value_or(view{}) : stages_.back().view;
  auto follows = before.epoch() > 0 && latest.parent_id() == before.id();
  stage next{latest, std::nullopt};
  if (follows || (latest.epoch() == 1 && !latest.forked_from()))
    next.removed.emplace();
  if (follows) {
    for (const auto& who : hosts_of(before, ""))
      if (latest.find(who.id()) == nullptr)
        next.removed->push_back(who.id());
  } else {
    clear_.reset();
    stages_.clear();
  }
  stages_.push_back(std::move(next));
  return follows;
}

void handover::note_settled(const member_id& who, std::uint64_t epoch) {
  if (who != self_)
    settled_[who] = std::max(settled_[who], epoch);
}

void handover::note_confirmed(instant now) {
  for (auto& each : stages_)
    each.confirmed_at = each.confirmed_at.value_or(now);
}

bool handover::has_settled(const member_id& who, std::uint64_t epoch) const {
  auto known = settled_.find(who);
  return who == self_ || (known != settled_.end() && known->second >= epoch);
}

/// A newcomer does not know who was removed, so it takes the word of a member that does.
bool handover::are_removed_gone(const stage& each) const {
  auto epoch = each.view.epoch();
  if (each.removed)
    return std::ranges::all_of(*each.removed,
                               [&](const auto& id) { return has_settled(id, epoch); });
  return std::ranges::any_of(settled_, [&](const auto& x) {
    return x.second >= epoch && x.second != settled_for_good && each.view.find(x.first) != nullptr;
  });
}

std::optional<instant> handover::review(instant now) {
  for (; !stages_.empty(); stages_.pop_front()) {
    const auto& each = stages_.front();
    auto all_say_so = are_removed_gone(each)
                      && std::ranges::all_of(hosts_of(each.view, ""), [&](const member& who) {
                           return has_settled(who.id(), each.view.epoch());
                         });
    if (!all_say_so && !each.confirmed_at)
      return std::nullopt;
    if (!all_say_so && now < *each.confirmed_at + wait_)
      return *each.confirmed_at + wait_;
    clear_ = each.view;
  }
  // A leaver may say goodbye before its removal is known here, and a joiner speak before its join
  // is.
  std::erase_if(settled_,
                [this](const auto& x) { return !clear_ || clear_->find(x.first) == nullptr; });
  return std::nullopt;
}

std::vector<view> handover::views() const {
  std::vector<view> result;
  if (clear_)
    result.push_back(*clear_);
  for (const auto& each : stages_)
    result.push_back(each.view);
  return result;
}

std::uint64_t handover::accounted_for() const {
  auto epoch = clear_ ? clear_->epoch() : 0;
  for (auto each = stages_.begin(); each != stages_.end() && are_removed_gone(*each); ++each)
    epoch = each->view.epoch();
  return epoch;
}

} // namespace rapid::detail
