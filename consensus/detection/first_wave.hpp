#pragma once

#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// Makes the first alerts of a configuration travel together. Each gossiped alert passes through
/// every member, and ten observers speak at once. So those who have heard no alert yet send theirs
/// to one *collector*, which gathers them for a moment and gossips them as one wave. If that wave
/// does not come, they gossip.
///
/// A wave that is one complete request, in a cluster that was calm, need not settle. Everybody then
/// holds further gossip back for a while instead, so that all propose the same.
class first_wave {
public:
  /// In smaller clusters, gossip is hardly more than one hop.
  static constexpr std::size_t least_members = 17;

  first_wave(timing times, bool is_used)
      : times_(times), phase_(is_used ? phase::quiet : phase::passed) {}

  void start(instant now) { calm_from_ = now + times_.probe_interval; }

  /// This process has news of its own. Returns whether to send it to the collector.
  bool note_own(bool is_collector, bool is_failure, instant now) {
    if (phase_ == phase::quiet && is_collector) {
      gather(is_failure, now);
    } else if (phase_ == phase::quiet) {
      phase_ = phase::awaiting;
      held_until_ = now + times_.wave_patience();
    }
    return phase_ == phase::awaiting && now < held_until_;
  }

  void note_heard(bool is_collector, bool is_failure, instant now) {
    if (phase_ == phase::quiet && is_collector) {
      gather(is_failure, now);
    } else if (phase_ == phase::quiet || phase_ == phase::awaiting) {
      phase_ = phase::passing;
      held_until_ = now;
    }
  }

  /// A round of gossip goes out. Returns whether it is all that will come for a while.
  bool note_round(bool is_one_request, instant now) {
    auto stands_alone = phase_ == phase::passing && is_one_request && now >= calm_from_;
    phase_ = phase::passed;
    held_until_ = stands_alone ? now + times_.collect_time() : now;
    return stands_alone;
  }

  bool has_passed() const noexcept { return phase_ == phase::passed; }

  /// No round goes out before this.
  instant held_until() const noexcept { return held_until_; }

private:
  enum class phase { quiet, awaiting, passing, passed };

  /// Observers see a crash at different moments, and a joiner asks them all at once.
  void gather(bool is_failure, instant now) {
    phase_ = phase::passing;
    held_until_ = now + times_.gossip_round() / (is_failure ? 1 : 4);
  }

  timing times_;
  phase phase_;
  instant calm_from_{};
  instant held_until_{};
};

} // namespace rapid::detail
