#pragma once

#include <optional>
#include <vector>

#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// Single tries at one subject in quick succession, until it is plainly well or plainly faulty.
///
/// It is Wald's sequential test of "80% of tries fail" against "51% fail", which is what a loss of
/// 30% each way gives. There a miss weighs 0.45 and an answer -0.9, so the score counts in units of
/// 0.45. From `suspicious`, a link that loses 51% reaches `damning` less than once in 250,000
/// watches.
///
/// Invariant: it finds no fault unless a try is missed that was sent `watch_span` after the first
/// missed one. So whatever ends sooner than that is survived.
class close_watch {
public:
  using nonce = std::uint32_t;

  enum class finding {
    /// Nothing speaks against the subject yet, or too little.
    open,
    /// Three more tries were missed than answers make up for.
    worrying,
    /// That has lasted, and a verdict is likely.
    failing,
    /// These two end the watch.
    faulty,
    cleared,
  };

  /// After a hint, it takes four answers to clear the subject. Otherwise a first one does.
  close_watch(timing times, nonce first, instant now, duration round_trip, bool is_hinted)
      : times_(times), first_(first), round_trip_(round_trip), began_(now), next_try_(now),
        score_(is_hinted ? suspicious : 1) {}

  finding found() const noexcept { return found_; }
  bool is_over() const noexcept { return found_ >= finding::faulty; }

  /// When `advance` has something to do.
  instant next_step() const;

  /// Returns the nonce of a try that is to be sent.
  std::optional<nonce> advance(instant now);

  /// Whether that is the nonce of a try with no answer yet.
  bool awaits(nonce echoed) const {
    return echoed - first_ < tries_.size() && !tries_[echoed - first_].is_answered;
  }

  /// Returns the round trip.
  /// @pre `awaits(echoed)`
  duration answered(nonce echoed, instant now);

private:
  static constexpr int suspicious = 8;
  static constexpr int worrying = suspicious + 2;
  static constexpr int damning = 36;
  /// Further misses in a row add nothing, since a pause says little about loss.
  static constexpr int longest_run = 16;

  struct single_try {
    instant sent;
    bool is_answered = false;
    /// What its miss has added to the score. A late answer takes that back.
    int weight = 0;
  };

  instant next_judgement() const;
  void count_miss(single_try& missed);
  duration gap() const;

  timing times_;
  nonce first_;
  duration round_trip_;
  instant began_;
  instant next_try_;
  instant judges_from_{};
  std::vector<single_try> tries_; // At most `longest_watch / watch_gap`.
  std::size_t judged_ = 0;
  std::optional<instant> first_miss_;
  std::optional<instant> run_start_;
  instant last_heard_ = long_ago; // When the latest answered try was sent.
  int run_ = 0;
  int score_;
  finding found_ = finding::open;
};

} // namespace rapid::detail
