#include "consensus/leases/departures.hpp"

namespace rapid::detail {

void departures::on(const view_seen& latest) {
  auto before = std::exchange(seen_, latest);
  if (!latest.follows(before)) {
    reported_ = latest.self == before.self ? reported_ : 0;
    start_afresh();
  } else {
    for (const auto& who : before.view.members())
      if ((is_old(who) || carries(who, hosts_tag)) && latest.view.find(who.id()) == nullptr
          && !latest.has_left_clean(who))
        pending_.push_back(
            {latest.view.epoch(), who.id(), with_margin(terms_of(who, terms_).lease)});
  }
  // Voters of release 0.1.0 go on confirming a view after they have voted, and no tag shows them
  // all. So a wait counts from when a quorum has shown that it has the new view.
  if (!pending_.empty() && !pending_.back().over_at)
    tell(confirmation_needed{pending_.back().epoch});
  advance();
}

void departures::start_afresh() {
  auto longest = std::max<duration>({default_lease, terms_.stated.lease, terms_.equal_lease});
  for (const auto& who : hosts_of(seen_.view, ""))
    longest = std::max(longest, terms_of(who, terms_).lease);
  longest = with_margin(longest);
  for (const auto& each : pending_)
    longest = std::max(longest, each.wait);
  pending_.clear();
  is_guessing_ = seen_.view.epoch() > 0 && !is_first_ever(seen_.view);
  if (is_guessing_)
    pending_.push_back({seen_.view.epoch(), {}, longest});
  asked_ = tries_ = 0;
  ask_at_ = now();
}

void departures::on(const lease_renewed& news) {
  for (auto& each : pending_)
    if (each.epoch <= news.epoch && !each.over_at)
      each.over_at = now() + each.wait;
  advance();
}

void departures::on(const old_member_settled& news) {
  auto knows_all = news.epoch != settled_for_good && seen_.view.find(news.who) != nullptr;
  for (auto& each : pending_)
    if (each.epoch <= news.epoch && (each.who == news.who || (!each.who && knows_all)))
      each.over_at = now();
  advance();
}

void departures::on(const member_asked& asked) {
  member_answer result{.yes = !is_guessing_ && seen_.view.epoch() >= asked.what.epoch};
  for (const auto& each : pending_)
    if (each.epoch <= asked.what.epoch)
      result.span = std::max(result.span, each.over_at ? *each.over_at - now() : each.wait);
  tell(answer_member{asked.ticket, std::move(result)});
}

void departures::on(const member_answered& news) {
  if (news.number != asked_ || !is_guessing_)
    return;
  if (news.what.yes) {
    is_guessing_ = false;
    pending_.front().over_at = now() + news.what.span + news.what.span / 8;
  } else {
    // Most likely it is only a moment behind.
    ask_at_ = std::min(ask_at_, now() + times().gossip_round() * static_cast<int>(tries_));
  }
  advance();
}

/// The oldest are the most likely to know.
void departures::ask_around() {
  std::vector<member_id> elders;
  for (const auto& who : seen_.view.members())
    if (elders.size() < 3 && carries(who, lease_tag) && who.id() != seen_.self)
      elders.push_back(who.id());
  if (elders.empty())
    return;
  if (now() >= ask_at_) {
    ask_at_ = now() + times().probe_interval;
    asked_ = random();
    tell(ask_member{elders[tries_++ % elders.size()],
                    asked_,
                    {member_question::topic::departures, pending_.front().epoch}});
  }
  wake_at(ask_at_);
}

void departures::advance() {
  std::erase_if(pending_, [this](const departure& x) { return x.over_at && now() >= *x.over_at; });
  is_guessing_ = is_guessing_ && !pending_.empty() && !pending_.front().who;
  if (is_guessing_)
    ask_around();
  for (const auto& each : pending_)
    wake_at(each.over_at);
  auto over = seen_.view.epoch();
  if (!pending_.empty())
    over = pending_.front().who ? pending_.front().epoch - 1 : 0;
  if (over > reported_)
    tell(departures_over{reported_ = over});
}

} // namespace rapid::detail
