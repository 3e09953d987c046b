#include "consensus/detection/edge_prober.hpp"

namespace rapid::detail {

instant edge_prober::next_step_of(const regular_probe& probe) const {
  return probe.started
         + (probe.sent < tries ? probe.sent * times_.try_gap() : times_.probe_timeout());
}

instant edge_prober::next_step() const {
  auto regular = regular_ ? next_step_of(*regular_) : next_probe_;
  return std::min(regular, confirm_at_.value_or(regular));
}

std::optional<edge_prober::nonce> edge_prober::advance(instant now) {
  if (now - next_step() > times_.pause_threshold())
    abandon_probes(); // The answers may be waiting right behind this timer.
  if (regular_ && now >= next_step_of(*regular_)) {
    if (regular_->sent < tries) {
      ++regular_->sent;
      return send(now, false);
    }
    regular_.reset();
    spent_ = latest_;
    verdict_.record(probe_outcome::failed, times_.probe_timeout());
  }
  if (!regular_ && now >= next_probe_) {
    regular_ = regular_probe{now};
    next_probe_ += ((now - next_probe_) / times_.probe_interval + 1) * times_.probe_interval;
    spent_ = latest_;
    return send(now, false);
  }
  if (confirm_at_ && now >= *confirm_at_)
    return probe_now(now);
  return std::nullopt;
}

edge_prober::nonce edge_prober::probe_now(instant now) {
  return send(now, true);
}

edge_prober::nonce edge_prober::send(instant now, bool extra) {
  if (extra_unanswered_)
    verdict_.record_extra(false);
  extra_unanswered_ = extra;
  confirm_at_.reset();
  last_sent_ = now;
  return ++latest_;
}

std::optional<duration> edge_prober::answered(nonce echoed, instant now) {
  if (!awaits(echoed))
    return std::nullopt;
  auto prompt = echoed == latest_ && now - last_sent_ <= times_.try_gap();
  if (regular_)
    verdict_.record(regular_->sent == 1 ? probe_outcome::first_try : probe_outcome::retried,
                    now - regular_->started);
  else
    verdict_.record_extra(prompt);
  abandon_probes();
  if (prompt && verdict_.health().faulty && !verdict_.health().unfit)
    confirm_at_ = now + times_.least_patience();
  return echoed == latest_ ? std::optional{now - last_sent_} : std::nullopt;
}

void edge_prober::forget() {
  abandon_probes();
  verdict_.forget();
}

void edge_prober::abandon_probes() {
  regular_.reset();
  confirm_at_.reset();
  spent_ = latest_;
  extra_unanswered_ = false;
}

} // namespace rapid::detail
