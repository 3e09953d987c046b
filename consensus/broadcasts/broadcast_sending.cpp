#include "consensus/broadcasts/broadcast_sending.hpp"

#include "topology/attributes.hpp"
#include "topology/tag_text.hpp"

namespace rapid::detail {

std::uint64_t broadcast_sending::settled() const {
  auto first = pending_.lower_bound({place_.self, 0});
  return first != pending_.end() && first->first.first == place_.self ? first->first.second
                                                                      : last_serial_ + 1;
}

bool broadcast_sending::has_room() const {
  std::size_t unsent = 0;
  for (const auto& [key, each] : pending_)
    unsent += each.rounds == 0 ? each.awaited.size() : each.rounds == 1 ? each.unsent.size() : 0;
  return pending_.size() < max_pending && unsent < max_unsent
         && last_serial_ + 1 - settled() < wire::max_unsettled;
}

bool broadcast_sending::can_take(const member& who) const {
  return place_.config->find(who.id()) && !too_old_.contains(who.id());
}

void broadcast_sending::on(const place_changed& news) {
  if (news.self != place_.self)
    for (auto each = pending_.begin(); each != pending_.end(); each = finish(each))
      if (auto& own = each->second; !own.what.is_query() && !own.is_shared)
        give_up(own, "since this member has lost its place in the view");
  place_ = news;
  std::erase_if(too_old_,
                [this](const auto& id) { return !has_place() || !place_.config->find(id); });
  forget_the_gone();
}

void broadcast_sending::forget_the_gone() {
  for (auto& [key, each] : pending_)
    std::erase_if(each.awaited,
                  [this, &config = *each.config](auto i) { return !can_take(config[i]); });
  advance();
}

broadcast_sending::pending&
broadcast_sending::add(wire::broadcast what, const configuration_ptr& config,
                       const std::function<bool(member_index)>& is_wanted) {
  auto key = key_of(what);
  auto end = now() + (what.is_query() ? duration{what.timeout} : times().event_life());
  auto& added = pending_.try_emplace(key, pending{std::move(what), config, end}).first->second;
  for (member_index i = 0; i < config->size(); ++i) {
    const auto& who = (*config)[i];
    auto has_it = [&](const std::string& tag) { return has_tag(who.tags(), tag); };
    if (!is_wanted(i) || !std::ranges::all_of(added.what.tags, has_it))
      continue;
    if (added.what.is_query())
      added.outcomes[i];
    if (can_take(who))
      added.awaited.insert(i);
  }
  return added;
}

void broadcast_sending::on(const broadcast_wanted& wish) {
  RAPID_INVARIANT(has_place() && has_room());
  auto what = wish.what;
  what.origin = place_.self;
  what.serial = ++last_serial_;
  what.at = place_.config->at();
  what.time = clock_ = std::min(clock_ + 1, wire::max_broadcast_time);
  count(what.is_query() ? counter::queries_sent : counter::events_sent);
  const std::set<member_id> only{wish.members.begin(), wish.members.end()};
  auto& added = add(std::move(what), place_.config, [&](auto i) {
    return only.empty() || only.contains((*place_.config)[i].id());
  });
  added.ticket = wish.ticket;
  added.confirm_by = now() + 2 * times().probe_interval;
  advance();
}

void broadcast_sending::on(const event_orphaned& news) {
  if (!has_place() || pending_.size() >= 2 * max_pending)
    return count(counter::events_expired);
  count(counter::events_taken_over);
  add(news.what, news.config,
      [&](auto i) { return i < news.elders && (*news.config)[i].id() != place_.self; });
  advance();
}

void broadcast_sending::on(const inbound<wire::receipt>& in) {
  const auto& told = in.body();
  auto found = pending_.find({told.origin, told.serial});
  if (found == pending_.end())
    return;
  auto& each = found->second;
  auto from = each.config->find(in.head().from);
  if (!from || wire::abbreviate((*each.config)[*from].id()) != told.target
      || !each.awaited.contains(*from))
    return;
  each.is_shared = each.is_shared || in.head().from != options().self;
  if (each.what.is_query())
    each.outcomes[*from] = {true, told.state == wire::receipt::kind::done, told.payload};
  else if (each.is_shared)
    confirm(each);
  if (told.state != wire::receipt::kind::working)
    each.awaited.erase(*from);
  if (each.awaited.empty())
    finish(found);
}

void broadcast_sending::on(const inbound<wire::ack>& in) {
  auto from = has_place() ? place_.config->find(in.head().from) : std::nullopt;
  if (!from || in.body().stranger || in.head().revision > 0)
    return;
  const auto& who = (*place_.config)[*from];
  if (in.body().echo.target != wire::abbreviate(who.id()) || !too_old_.insert(who.id()).second)
    return;
  log(severity::warn, printable(who.name()) + " runs release 0.1.0, and gets no events or queries",
      "too old for events");
  forget_the_gone();
}

void broadcast_sending::confirm(pending& each) {
  if (auto ticket = std::exchange(each.ticket, std::nullopt))
    tell(event_sent{*ticket});
}

broadcast_sending::pending_map::iterator broadcast_sending::finish(pending_map::iterator each) {
  auto& own = each->second;
  if (own.what.is_query())
    tell(query_ended{*own.ticket, own.config, std::move(own.outcomes)});
  else
    confirm(own);
  return pending_.erase(each);
}

void broadcast_sending::send_round(pending& each) {
  if (each.unsent.empty() && now() >= each.next_round) {
    each.unsent.assign(each.awaited.rbegin(), each.awaited.rend());
    ++each.rounds;
  }
  if (each.unsent.empty() || budget_ == 0)
    return;
  if (each.what.origin == place_.self)
    each.what.settled = settled();
  for (; !each.unsent.empty() && budget_ > 0; each.unsent.pop_back()) {
    if (!each.awaited.contains(each.unsent.back()))
      continue;
    const auto& to = (*each.config)[each.unsent.back()];
    each.what.target = wire::abbreviate(to.id());
    send({to.address()}, wire::about(*place_.config), each.what);
    --budget_;
  }
  each.next_round = now() + times().resend() * (1 << std::min(each.rounds - 1, 2));
}

void broadcast_sending::give_up(pending& each, const std::string& why) {
  count(counter::events_expired);
  log(severity::warn,
      "the event " + printable(each.what.name) + " has not reached "
          + printable((*each.config)[*each.awaited.begin()].name())
          + (each.awaited.size() > 1 ? " and others" : "") + ", and is given up " + why,
      "event expired");
  if (auto ticket = std::exchange(each.ticket, std::nullopt))
    tell(event_sent{*ticket, true});
}

/// A quarter of the budget is for repeats, each broadcast in its turn, or a busy sender would make
/// none.
void broadcast_sending::repeat_some() {
  auto rest = budget_ - packets_at_once / 4;
  budget_ -= rest;
  auto each = pending_.upper_bound(last_repeated_);
  for (auto left = pending_.size(); left > 0 && budget_ > 0; --left, ++each) {
    each = each == pending_.end() ? pending_.begin() : each;
    last_repeated_ = each->first;
    if (!each->second.is_on_first_try())
      send_round(each->second);
  }
  budget_ += rest;
}

void broadcast_sending::advance() {
  for (auto each = pending_.begin(); each != pending_.end();) {
    auto& own = each->second;
    if (!own.what.is_query() && !own.awaited.empty() && now() >= own.end)
      give_up(own, "at the end of its life");
    if (!own.what.is_query() && own.rounds > 1 && now() >= own.confirm_by)
      confirm(own);
    each = own.awaited.empty() || now() >= own.end ? finish(each) : std::next(each);
  }
  if (now() >= refill_at_) {
    budget_ = packets_at_once;
    refill_at_ = now() + packet_gap;
    repeat_some();
  }
  // Otherwise first tries go first, or members that are dead would starve them.
  for (auto is_first : {true, false})
    for (auto& [key, each] : pending_)
      if (is_first == each.is_on_first_try())
        send_round(each);
  auto next = instant::max();
  for (const auto& [key, each] : pending_)
    next = std::min({next, each.end, each.unsent.empty() ? each.next_round : refill_at_});
  wake_at(next);
}

} // namespace rapid::detail
