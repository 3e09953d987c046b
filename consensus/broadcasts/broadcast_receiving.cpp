#include "consensus/broadcasts/broadcast_receiving.hpp"

#include <bit>

#include "consensus/broadcasts/broadcast_sending.hpp"

namespace rapid::detail {

void broadcast_receiving::on(const place_changed& news) {
  auto before = std::exchange(place_, news);
  if (before.self != news.self) {
    elders_.clear();
    copies_.clear();
    queries_.clear();
  }
  if (!place_.config)
    return;
  // What is known of origins outlasts an eviction, since an event may be passed on to the next id.
  if (std::exchange(lineage_, place_.config->lineage()) != lineage_) {
    origins_.clear();
    horizon_ = {};
  }
  for (auto& [id, each] : origins_)
    if (!each.gone_since && !place_.config->find(id))
      each.gone_since = now();
  note_ages(before.config);
  auto orphans = std::ranges::count_if(
      copies_, [this](const auto& x) { return !place_.config->find(x.second.sender); });
  for (auto& [key, each] : copies_)
    watch_sender(each, orphans);
  plan_sweep();
}

void broadcast_receiving::note_ages(const configuration_ptr& before) {
  member_index old = 0;
  member_index stayers = 0;
  for (auto& [at, count] : elders_) {
    for (; old < count; ++old)
      stayers +=
          stayers < place_.config->size() && (*before)[old].id() == (*place_.config)[stayers].id()
              ? 1
              : 0;
    count = stayers;
  }
  if (elders_.size() == max_recent_views)
    elders_.pop_front();
  elders_.emplace_back(place_.config->at(), place_.config->size());
}

/// Members take their turn by age, in waves that double, so that usually one passes it on. A wave
/// gets the time that so many events take.
void broadcast_receiving::watch_sender(copy& each, std::size_t orphans) {
  auto bursts = orphans * place_.config->size() / broadcast_sending::packets_at_once;
  auto wave = times().resend() + static_cast<int>(bursts) * broadcast_sending::packet_gap;
  if (place_.config->find(each.sender))
    each.take_over_at.reset();
  else if (!each.take_over_at)
    each.take_over_at =
        now()
        + std::min<duration>(static_cast<int>(std::bit_width(*place_.config->find(place_.self)))
                                 * wave,
                             std::max((each.end - now()) / 2, duration{}));
  wake_at(each.take_over_at);
}

void broadcast_receiving::on(const inbound<wire::broadcast>& in) {
  const auto& what = in.body();
  // Its sender tries again, by when this member has that view.
  if (!place_.config || in.head().lineage != wire::abbreviate(lineage_)
      || what.target != wire::abbreviate(place_.self) || what.at > place_.config->at())
    return;
  auto key = key_of(what);
  settle(what);
  if (what.is_query() && queries_.size() >= max_queries && !queries_.contains(key))
    return count(counter::dropped_queries_full);
  auto sender = sender_of(in.head());
  wire::receipt answer{what.target, what.origin, what.serial};
  if (is_fresh(what)) {
    count(what.is_query() ? counter::queries_received : counter::events_received);
    tell(broadcast_arrived{what});
    answer.state = what.is_query() ? wire::receipt::kind::working : answer.state;
    if (what.is_query())
      queries_[key] = {answer, in.head().from, now() + what.timeout};
    else if (what.origin != place_.self)
      keep(what, sender);
    plan_sweep();
  } else if (auto kept = copies_.find(key); kept != copies_.end() && sender) {
    kept->second.sender = sender;
    watch_sender(kept->second, 1);
  } else if (what.is_query()) {
    auto open = queries_.find(key);
    if (open == queries_.end())
      return;
    answer = open->second.answer;
  }
  send({in.head().from}, wire::about(*place_.config), std::move(answer));
}

/// No id, unless the member at that address is known to have been in the packet's view. A late
/// packet may be from an earlier process there, whose events the present one does not send.
member_id broadcast_receiving::sender_of(const wire::header& head) const {
  auto holder = place_.config->find(head.from);
  auto later =
      std::ranges::upper_bound(elders_, head.at, {}, [](const auto& x) { return x.first; });
  auto is_sender = holder && later != elders_.begin() && *holder < std::prev(later)->second;
  return is_sender ? (*place_.config)[*holder].id() : member_id{};
}

/// Forgets what its origin says is over.
void broadcast_receiving::settle(const wire::broadcast& what) {
  auto found = origins_.find(what.origin);
  if (found == origins_.end() || what.settled <= found->second.settled)
    return;
  auto& known = found->second;
  known.settled = what.settled;
  known.seen.erase(known.seen.begin(), known.seen.lower_bound(what.settled));
  auto forget = [&](auto& all) {
    all.erase(all.lower_bound({what.origin, 0}), all.lower_bound({what.origin, what.settled}));
  };
  forget(copies_);
  forget(queries_);
}

/// Notes it as seen.
bool broadcast_receiving::is_fresh(const wire::broadcast& what) {
  auto is_member = place_.config->find(what.origin).has_value();
  if (!is_member && what.at <= horizon_ && !origins_.contains(what.origin))
    return false;
  auto& known = origins_[what.origin];
  known.latest = std::max(known.latest, what.at);
  if (!is_member && !known.gone_since)
    known.gone_since = now();
  settle(what);
  return what.serial >= known.settled && known.seen.insert(what.serial).second;
}

void broadcast_receiving::keep(const wire::broadcast& what, const member_id& sender) {
  if (copies_.size() == max_copies) {
    count(counter::dropped_copies_full);
    copies_.erase(
        std::ranges::min_element(copies_, {}, [](const auto& x) { return x.second.end; }));
  }
  // Of a view that this member has skipped, the next one stands in.
  auto elders =
      std::ranges::lower_bound(elders_, what.at, {}, [](const auto& x) { return x.first; })->second;
  watch_sender(
      copies_[key_of(what)] = {what, place_.config, elders, sender, now() + times().event_life()},
      1);
}

void broadcast_receiving::on(const query_handled& news) {
  auto open = queries_.find(news.which);
  if (open == queries_.end())
    return;
  auto& [answer, asker, end] = open->second;
  answer.state = news.has_failed ? wire::receipt::kind::failed : wire::receipt::kind::done;
  answer.payload = news.payload;
  send({asker}, wire::about(*place_.config), answer);
}

void broadcast_receiving::on(const wake&) {
  std::erase_if(copies_, [this](const auto& entry) {
    const auto& each = entry.second;
    if (now() >= each.end)
      return true;
    auto is_due = each.take_over_at && now() >= *each.take_over_at;
    is_due ? tell(event_orphaned{each.what, each.config, each.elders}) : wake_at(each.take_over_at);
    return is_due;
  });
  std::erase_if(queries_, [this](const auto& x) { return now() >= x.second.end; });
  // By then no copy is passed on any more, unless it has changed hands again and again.
  std::erase_if(origins_, [this](const auto& entry) {
    const auto& each = entry.second;
    auto is_over = each.gone_since && now() - *each.gone_since >= 3 * times().event_life();
    horizon_ = is_over ? std::max(horizon_, each.latest) : horizon_;
    return is_over;
  });
  plan_sweep();
}

/// An origin that is gone can wait for the next view, or the next broadcast.
void broadcast_receiving::plan_sweep() {
  if (!copies_.empty() || !queries_.empty()
      || origins_.size() > (place_.config ? place_.config->size() : 0))
    wake_at(now() + 5 * times().probe_interval);
}

} // namespace rapid::detail
