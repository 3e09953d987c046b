#include "consensus/broadcasts/broadcast_receiving.hpp"

#include <bit>

namespace rapid::detail {

void broadcast_receiving::on(const place_changed& news) {
  if (std::exchange(place_, news).self != news.self) {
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
  for (auto& [key, each] : copies_)
    watch_sender(each);
  plan_sweep();
}

/// Members take their turn by age, in waves that double, so that usually one passes it on.
void broadcast_receiving::watch_sender(copy& each) {
  if (place_.config->find(each.sender))
    each.take_over_at.reset();
  else if (!each.take_over_at)
    each.take_over_at =
        now()
        + static_cast<int>(std::bit_width(*place_.config->find(place_.self))) * times().resend();
  wake_at(each.take_over_at);
}

void broadcast_receiving::on(const inbound<wire::broadcast>& in) {
  const auto& what = in.body();
  // Its sender tries again, by when this member has that view.
  if (!place_.config || in.head().lineage != wire::abbreviate(lineage_)
      || what.target != wire::abbreviate(place_.self) || what.at > place_.config->at())
    return;
  auto key = key_of(what);
  if (what.is_query() && queries_.size() >= max_queries && !queries_.contains(key))
    return count(counter::dropped_queries_full);
  auto from = place_.config->find(in.head().from);
  auto sender = from ? (*place_.config)[*from].id() : member_id{};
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
    watch_sender(kept->second);
  } else if (what.is_query()) {
    auto open = queries_.find(key);
    if (open == queries_.end())
      return;
    answer = open->second.answer;
  }
  send({in.head().from}, wire::about(*place_.config), std::move(answer));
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
  if (what.settled > known.settled) {
    known.settled = what.settled;
    known.seen.erase(known.seen.begin(), known.seen.lower_bound(what.settled));
    auto forget = [&](auto& all) {
      all.erase(all.lower_bound({what.origin, 0}), all.lower_bound({what.origin, what.settled}));
    };
    forget(copies_);
    forget(queries_);
  }
  return what.serial >= known.settled && known.seen.insert(what.serial).second;
}

void broadcast_receiving::keep(const wire::broadcast& what, const member_id& sender) {
  if (copies_.size() == max_copies) {
    count(counter::dropped_copies_full);
    copies_.erase(
        std::ranges::min_element(copies_, {}, [](const auto& x) { return x.second.end; }));
  }
  watch_sender(copies_[key_of(what)] = {what, place_.config, sender, now() + times().event_life()});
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
    is_due ? tell(event_orphaned{each.what, each.config}) : wake_at(each.take_over_at);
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
