#pragma once

#include "consensus/detection/close_watch.hpp"
#include "consensus/detection/edge_prober.hpp"
#include "consensus/detection/turn_schedule.hpp"

namespace rapid::detail {

/// Decides which probes one edge sends. With steady probing, these are the regular ones. With quiet
/// probing, a spotless edge rests, and only looks at the subject when it is its turn. A look is a
/// `close_watch`, which one answer ends. Anything amiss brings the regular probes back, so their
/// verdict holds in both ways of probing, and a watch only comes to it sooner.
///
/// Invariant: an edge that rests is spotless.
class edge_probing {
public:
  using nonce = std::uint32_t;

  /// What the edge is to do.
  struct steps {
    std::optional<nonce> regular;
    std::optional<nonce> single;
    /// The subject of a new or spotless edge was missed, and no hint has come.
    bool hint = false;
    bool watch_failed = false;
  };

  edge_probing(const settings& options, instant first_probe, std::function<nonce()> random_nonce,
               verdict_policy policy)
      : times_(options.times), is_quiet_(options.probes_quietly),
        random_nonce_(std::move(random_nonce)),
        regular_(times_, first_probe, random_nonce_(), std::move(policy)), turns_(options) {}

  edge_prober& regular() noexcept { return regular_; }
  turn_schedule& turns() noexcept { return turns_; }

  /// The slowest of the recent ones.
  duration round_trip() const noexcept { return round_trip_; }

  edge_health health();

  /// Probes at once. Returns the nonce unless `advance` will.
  std::optional<nonce> look(instant now);

  /// Likewise, and goes on until a few answers have come.
  void watch(instant now);

  void rouse(instant now) { roused_until_ = now + times_.rouse_time(); }

  /// Drops all evidence.
  void forget(instant now);

  bool awaits(nonce echoed) const {
    return regular_.awaits(echoed) || (watch_ && watch_->awaits(echoed));
  }

  /// Returns the round trip, if that is known.
  std::optional<duration> answered(nonce echoed, instant now);

  /// The subject is well, though the direct way to it may not be.
  void answered_indirectly(nonce echoed, instant now);

  steps advance(instant now);
  instant next_step() const;

private:
  bool may_watch();
  bool is_new();
  bool has_missed_first();
  void start_watch(instant now, bool is_hinted);
  void advance_watch(instant now, steps& todo);

  timing times_;
  bool is_quiet_;
  std::function<nonce()> random_nonce_;
  edge_prober regular_;
  turn_schedule turns_;
  std::optional<close_watch> watch_;
  duration round_trip_{};
  instant last_probe_{};
  instant roused_until_{};
  bool is_resting_ = false;
  bool owes_hint_ = false;
};

} // namespace rapid::detail
