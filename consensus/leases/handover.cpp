#include "consensus/leases/handover.hpp"

namespace rapid::detail {

bool handover::has_owned(std::string_view key, std::uint64_t since) const {
  auto each = history_.rbegin();
  do {
    if (!is_self(each->where->owner(key)))
      return false;
  } while (++each != history_.rend() && each->last >= since);
  return true;
}

bool handover::is_done(const member& who, std::uint64_t epoch, const std::string& key) const {
  if (is_self(&who))
    return true;
  auto known = holders_.find(who.id());
  if (known == holders_.end())
    return false;
  const auto& holder = known->second;
  auto single = holder.released_keys.find(key);
  return holder.released >= epoch
         || (single != holder.released_keys.end() && single->second >= epoch)
         || (holder.removed_in > 0 && departures_over_ >= holder.removed_in);
}

template <class Found>
void handover::find_obstacles(const std::string& key, Found found) const {
  for (const auto& each : transitions_) {
    std::span<const member> suspects{each.holders};
    if (each.before) {
      const auto* holder = each.before->holder(key);
      suspects = {holder, holder == nullptr ? 0U : 1U};
    }
    for (const auto& who : suspects)
      if (!is_done(who, each.epoch, key) && !found(who, each.epoch))
        return;
  }
}

bool handover::may_start(const std::string& key) const {
  auto lacks_the_past = [this](const transition& x) {
    return !x.before && departures_over_ < x.epoch;
  };
  auto is_free =
      is_self(placement().holder(key)) && std::ranges::none_of(transitions_, lacks_the_past);
  if (is_free)
    find_obstacles(key, [&](const auto&...) { return is_free = false; });
  return is_free;
}

void handover::on(const view_seen& latest) {
  auto before = std::exchange(seen_, latest);
  auto next = std::make_shared<const key_placement>(latest.view, what_);
  auto epoch = latest.view.epoch();
  auto is_same = latest.follows(before) && next->is_same_as(placement());
  if (!latest.follows(before))
    start_afresh();
  else if (!is_same)
    transitions_.push_back({epoch, history_.back().where, placement().candidates()});
  if (latest.self != before.self) {
    departures_over_ = 0;
    history_.clear();
  }
  if (!is_same)
    history_.push_back({std::move(next), epoch});
  history_.back().last = epoch;
  if (history_.size() > max_history)
    history_.pop_front();
  note_removals();
  advance();
}

void handover::start_afresh() {
  transitions_.clear();
  holders_.clear();
  asked_.clear();
  if (seen_.view.epoch() == 0 || is_first_ever(seen_.view))
    return;
  auto& unknown = transitions_.emplace_back(transition{seen_.view.epoch(), nullptr, {}});
  auto mark = mark_of(what_.entry());
  for (const auto& who : former_members_of(seen_.view))
    if (is_old(who) || has_mark(who, mark))
      unknown.holders.push_back(who);
}

void handover::note_removals() {
  for (const auto& each : transitions_) {
    for (const auto& who : each.holders) {
      if (seen_.view.find(who.id()) != nullptr)
        continue;
      auto& holder = holders_[who.id()];
      holder.removed_in = holder.removed_in > 0 ? holder.removed_in : seen_.view.epoch();
      if (seen_.has_left_clean(who))
        holder.released = settled_for_good;
    }
  }
}

void handover::on(const lease_renewed& news) {
  for (auto& each : transitions_) {
    if (each.epoch > news.epoch || each.over_at)
      continue;
    duration longest{};
    for (const auto& who : each.holders) {
      auto [lease, stop] = terms_of(who, terms_);
      longest = std::max(longest, lease + stop);
    }
    each.over_at = now() + with_margin(longest);
  }
  advance();
}

void handover::on(const departures_over& news) {
  departures_over_ = news.epoch;
  advance();
}

void handover::on(const old_member_settled& news) {
  auto& holder = holders_[news.who];
  holder.released = std::max(holder.released, news.epoch);
  advance();
}

void handover::on(const start_wanted& wish) {
  std::map<member_id, std::vector<std::string>> questions;
  for (const auto& key : wish.keys)
    find_obstacles(key, [&](const member& who, std::uint64_t) {
      if (is_old(who) || seen_.view.find(who.id()) == nullptr)
        return true;
      auto& holder = holders_[who.id()];
      auto& keys = questions[who.id()];
      if (now() >= holder.ask_at && holder.asked_keys.insert(key).second)
        keys.push_back(key);
      if (keys.size() == member_question::max_keys)
        ask(who.id(), std::exchange(keys, {}));
      return true;
    });
  for (auto& [who, keys] : questions)
    if (!keys.empty())
      ask(who, std::move(keys));
}

void handover::ask(const member_id& who, std::vector<std::string> keys) {
  auto number = random();
  auto epoch = seen_.view.epoch();
  tell(ask_member{who, number, {member_question::topic::release, epoch, {}, keys}});
  asked_[number] = {who, epoch, std::move(keys)};
}

void handover::on(const member_answered& news) {
  auto asked = asked_.extract(news.number);
  if (!asked)
    return;
  auto& [who, epoch, keys] = asked.mapped();
  auto& holder = holders_[who];
  for (const auto& key : keys)
    holder.asked_keys.erase(key);
  if (!news.what.yes)
    return wake_at(holder.ask_at = now() + times().resend());
  for (const auto& key : news.what.keys)
    holder.released_keys[key] = std::max(holder.released_keys[key], epoch);
  if (news.what.is_done && epoch > holder.released) {
    holder.released = epoch;
    keys.clear();
  }
  tell(handover_advanced{std::move(keys)});
}

void handover::on(const wake&) {
  advance();
}

void handover::advance() {
  std::erase_if(transitions_, [this](const transition& x) {
    return x.over_at && now() >= *x.over_at && (x.before || departures_over_ >= x.epoch);
  });
  for (const auto& each : transitions_)
    if (each.over_at > now())
      wake_at(each.over_at);
  for (const auto& [who, holder] : holders_)
    if (holder.ask_at > now())
      wake_at(holder.ask_at);
  if (transitions_.empty()) {
    // One of release 0.1.0 may speak of a view before that is known here, and does so only once.
    std::erase_if(holders_, [this](const auto& x) { return seen_.view.find(x.first) == nullptr; });
    for (auto& [who, holder] : holders_)
      holder = {.released = holder.released};
    asked_.clear();
  }
  tell(handover_advanced{});
}

} // namespace rapid::detail
