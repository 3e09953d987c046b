#include "consensus/detection/close_watch.hpp"

#include "topology/invariant.hpp"

namespace rapid::detail {

instant close_watch::next_judgement() const {
  if (judged_ == tries_.size())
    return instant::max();
  return std::max(tries_[judged_].sent + times_.patience(round_trip_), judges_from_);
}

instant close_watch::next_step() const {
  return std::min(next_try_, next_judgement());
}

/// Tries at a subject that does not answer at all show nothing more for being quick.
duration close_watch::gap() const {
  auto is_silent = run_ >= (last_heard_ == long_ago ? longest_run / 2 : longest_run);
  return std::max(is_silent ? times_.silent_watch_gap() : times_.watch_gap(), round_trip_ / 4);
}

std::optional<close_watch::nonce> close_watch::advance(instant now) {
  RAPID_INVARIANT(!is_over());
  auto lateness = now - next_step();
  if (lateness > times_.pause_threshold()) {
    // This process was paused, so the silence so far proves nothing.
    *this = {times_, first_ + static_cast<nonce>(tries_.size()), now, round_trip_,
             score_ >= suspicious};
  } else if (lateness > times_.least_patience() / 2) {
    // It is short of CPU, and answers may be waiting right behind this timer.
    judges_from_ = now + times_.least_patience();
  }
  for (; !is_over() && now >= next_judgement(); ++judged_)
    if (!tries_[judged_].is_answered)
      count_miss(tries_[judged_]);
  if (!is_over() && now - began_ >= times_.longest_watch())
    found_ = finding::cleared;
  if (is_over() || now < next_try_)
    return std::nullopt;
  tries_.push_back({now});
  next_try_ = now + (score_ == 1 && !first_miss_ ? times_.patience(round_trip_) : gap());
  return first_ + static_cast<nonce>(tries_.size() - 1);
}

void close_watch::count_miss(single_try& missed) {
  auto before = score_;
  if (!first_miss_ && score_ == 1)
    score_ = suspicious;
  else if (run_ < longest_run)
    score_ = std::min(score_ + 1, damning);
  missed.weight = score_ - before;
  ++run_;
  first_miss_ = first_miss_.value_or(missed.sent);
  run_start_ = run_start_.value_or(std::max(missed.sent, last_heard_));
  auto age = missed.sent - *first_miss_;
  if (missed.sent - *run_start_ >= times_.watch_span()
      || (age >= times_.watch_span() && score_ == damning))
    found_ = finding::faulty;
  else if (score_ >= worrying)
    found_ = std::max(found_, age >= times_.warn_after() ? finding::failing : finding::worrying);
}

duration close_watch::answered(nonce echoed, instant now) {
  RAPID_INVARIANT(awaits(echoed) && !is_over());
  auto& hit = tries_[echoed - first_];
  hit.is_answered = true;
  last_heard_ = std::max(last_heard_, hit.sent);
  run_ = 0;
  run_start_.reset();
  round_trip_ = std::max(round_trip_, now - hit.sent);
  score_ -= 2 + hit.weight;
  if (score_ <= 0)
    found_ = finding::cleared;
  return now - hit.sent;
}

} // namespace rapid::detail
