#include "consensus/detection/edge_probing.hpp"

#include <utility>

namespace rapid::detail {

edge_health edge_probing::health() {
  auto result = regular_.verdict().health();
  result.missed = watch_ && watch_->found() != close_watch::finding::open;
  result.failing = watch_ && watch_->found() == close_watch::finding::failing;
  result.shaky = result.shaky || result.failing;
  return result;
}

/// On a shaky edge a watch would tell little. Under general loss, all edges would keep one.
bool edge_probing::may_watch() {
  auto health = regular_.verdict().health();
  return is_quiet_ && !health.shaky && !health.faulty;
}

bool edge_probing::is_new() {
  return regular_.verdict().health() == edge_health{};
}

/// A new edge waits for one more try, since the view change that made it keeps both ends busy.
/// Under churn, new edges may be the only ones to probe for a while.
bool edge_probing::has_missed_first() {
  return is_new() ? regular_.is_at_last_try()
                  : regular_.is_retrying() && regular_.verdict().is_spotless();
}

void edge_probing::start_watch(instant now, bool is_hinted) {
  if (watch_)
    return;
  watch_.emplace(times_, random_nonce_(), now, round_trip_, is_hinted);
  owes_hint_ = !is_hinted && (is_new() || (turns_.is_known() && regular_.verdict().is_spotless()));
}

std::optional<edge_probing::nonce> edge_probing::look(instant now) {
  if (!may_watch())
    return regular_.probe_now(now);
  start_watch(now, false);
  return std::nullopt;
}

void edge_probing::watch(instant now) {
  owes_hint_ = false;
  if (may_watch())
    start_watch(now, true);
}

void edge_probing::forget(instant now) {
  regular_.forget();
  watch_.reset();
  rouse(now);
}

std::optional<duration> edge_probing::answered(nonce echoed, instant now) {
  auto measured = watch_ && watch_->awaits(echoed) ? watch_->answered(echoed, now)
                                                   : regular_.answered(echoed, now);
  if (watch_ && watch_->is_over())
    watch_.reset();
  if (measured > times_.try_gap())
    rouse(now); // A watch takes any answer, and only the regular probes judge slowness.
  if (measured)
    round_trip_ = std::min(std::max(*measured, round_trip_ / 2), times_.probe_timeout());
  return measured;
}

void edge_probing::answered_indirectly(nonce echoed, instant now) {
  if (regular_.awaits(echoed))
    watch_.reset();
  regular_.answered(echoed, now);
}

void edge_probing::advance_watch(instant now, steps& todo) {
  using enum close_watch::finding;
  if (!watch_)
    return;
  todo.single = watch_->advance(now);
  auto found = watch_->found();
  if (found != open) // A watch is cleared here only if it has taken too long.
    rouse(now);
  todo.hint = found == worrying && std::exchange(owes_hint_, false);
  todo.watch_failed = found == faulty;
  if (todo.watch_failed)
    regular_.verdict().record_failed_watch();
  if (watch_->is_over())
    watch_.reset();
}

edge_probing::steps edge_probing::advance(instant now) {
  steps todo;
  if (is_resting_ && now >= turns_.next_after(last_probe_)) {
    last_probe_ = now;
    start_watch(now, false);
  }
  advance_watch(now, todo);
  auto rests = is_quiet_ && turns_.is_known() && regular_.is_at_rest() && now >= roused_until_;
  if (std::exchange(is_resting_, rests) && !rests)
    regular_.resume(now);
  if (!rests)
    todo.regular = regular_.advance(now);
  if (todo.regular)
    last_probe_ = now;
  if (todo.regular && is_quiet_ && has_missed_first())
    start_watch(now, false);
  RAPID_INVARIANT(!is_resting_ || regular_.verdict().is_spotless());
  return todo;
}

instant edge_probing::next_step() const {
  auto own = is_resting_ ? turns_.next_after(last_probe_) : regular_.next_step();
  return watch_ ? std::min(own, watch_->next_step()) : own;
}

} // namespace rapid::detail
