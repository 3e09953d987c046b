#include "consensus/detection/edge_verdict.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace rapid::detail {

void edge_verdict::record(probe_outcome outcome, std::chrono::nanoseconds round_trip) {
  constexpr auto mask = (1U << window) - 1;
  misses_ = (misses_ << 1U | (outcome == probe_outcome::first_try ? 0U : 1U)) & mask;
  if (outcome != probe_outcome::failed) {
    count_answer(outcome == probe_outcome::first_try);
    // On a long link no answer is ever prompt.
    passes_in_a_row_ = std::min(passes_in_a_row_ + 1, window);
    if (faulty_ && passes_in_a_row_ == window)
      clear();
  } else {
    answering_ = false;
    answers_in_a_row_ = passes_in_a_row_ = 0;
    failures_in_a_row_ = std::min(failures_in_a_row_ + 1, failures_for_dead);
  }
  judge(policy_({.answered = answering_,
                 .first_try = outcome == probe_outcome::first_try,
                 .round_trip = round_trip,
                 .afresh = std::exchange(afresh_, false)}));
  reinforce(reinforcing_);
}

void edge_verdict::judge(bool faulty) {
  unfit_ = faulty && answering_;
  faulty_ = faulty_ || (faulty && !answering_);
}

void edge_verdict::forget() {
  auto objection = objection_;
  *this = edge_verdict{std::move(policy_)};
  objection_ = objection;
  afresh_ = true;
}

void edge_verdict::reinforce(bool on) {
  reinforcing_ = on;
  if (on && !faulty_ && failures_in_a_row_ > 0)
    faulty_ = reinforced_ = true;
}

void edge_verdict::record_extra(bool answered_promptly) {
  if (answered_promptly)
    count_answer(true);
  else
    answers_in_a_row_ = 0;
}

void edge_verdict::record_crash() {
  faulty_ = crashed_ = true;
  answering_ = false;
  answers_in_a_row_ = passes_in_a_row_ = 0;
}

void edge_verdict::record_failed_watch() {
  faulty_ = true;
  answering_ = false;
  failures_in_a_row_ = std::max(failures_in_a_row_, 1);
  answers_in_a_row_ = passes_in_a_row_ = 0;
}

void edge_verdict::count_answer(bool prompt) {
  answering_ = true;
  crashed_ = false;
  failures_in_a_row_ = 0;
  answers_in_a_row_ = prompt ? std::min(answers_in_a_row_ + 1, answers_for_healthy) : 0;
  if (faulty_ && answers_in_a_row_ == answers_for_healthy)
    clear();
}

void edge_verdict::clear() {
  faulty_ = reinforced_ = false;
  misses_ = 0;
  afresh_ = true;
}

edge_health edge_verdict::health() const noexcept {
  auto unfit = unfit_ || objection_;
  return {.faulty = faulty_ || unfit,
          .dead = crashed_ || failures_in_a_row_ == failures_for_dead,
          // Evidence of a crash has come over the network, and so casts no doubt on the observer.
          .shaky = (faulty_ && !crashed_) || unfit || std::popcount(misses_) >= misses_for_shaky,
          .answering = answering_,
          .silent = crashed_ || failures_in_a_row_ > 0,
          .unfit = unfit};
}

} // namespace rapid::detail
