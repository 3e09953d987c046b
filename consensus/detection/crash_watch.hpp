#pragma once

#include <optional>
#include <variant>

#include "consensus/protocol/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// Finds evidence that one subject has crashed. The observer holds a *lifeline* to it: an idle TCP
/// connection, which the subject's kernel closes when the process dies. The evidence is that close,
/// then a refused reconnection, and no answer to a probe. A firewall can refuse and reset but does
/// not close, and a proxy that closes does not refuse.
///
/// Invariant: it asks for a lifeline only when it has none.
class crash_watch {
public:
  using nonce = std::uint32_t;

  /// What the edge is to do.
  struct steps {
    bool connect = false;
    std::optional<nonce> probe{};
  };

  /// A dying process may still take a connection, and then reset it.
  static constexpr int reconnections = 3;

  crash_watch(timing times, nonce first) : times_(times), nonce_(first) {}

  /// The subject has answered, and takes lifelines.
  steps note_life(instant now) {
    if (is_connected_ || now < next_connect_)
      return {};
    return connect(now);
  }

  steps ended(lifeline_end how, instant now) {
    is_connected_ = false;
    auto* check = std::get_if<checking>(&phase_);
    if (check != nullptr && now - closed_at_ <= times_.probe_interval) {
      if (how == lifeline_end::refused)
        phase_ = awaiting_answer{};
      else if (++check->tries < reconnections)
        return connect(now);
      return {};
    }
    // Where lifelines keep ending, each is replaced later than the one before.
    if (now - connected_at_ > longest_rest * times_.probe_interval)
      rest_ = 0;
    next_connect_ = now + rest_ * times_.probe_interval;
    auto is_prompt = rest_ <= 2;
    rest_ = std::clamp(2 * rest_, 1, longest_rest);
    if (how != lifeline_end::closed || !is_prompt)
      return {};
    phase_ = checking{};
    closed_at_ = now;
    is_answered_ = false;
    connect(now);
    return {true, ++nonce_};
  }

  /// Whether that is the nonce of the probe that followed the close.
  bool awaits(nonce echoed) const { return !is_answered_ && echoed == nonce_; }
  void answered() { is_answered_ = true; }

  /// Some other probe, which was sent at that time, has been answered.
  void note_answer_to(instant sent) { is_answered_ = is_answered_ || sent > closed_at_; }

  /// When the evidence will be complete, unless the subject answers.
  std::optional<instant> due(duration round_trip) const {
    if (!is<awaiting_answer>(phase_) || is_answered_)
      return std::nullopt;
    return closed_at_ + times_.patience(round_trip);
  }

  /// True once for each crash.
  bool take_evidence(instant now, duration round_trip) {
    if (now < due(round_trip).value_or(instant::max()))
      return false;
    phase_ = calm{};
    return true;
  }

private:
  /// In probe intervals.
  static constexpr int longest_rest = 64;

  struct calm {};
  struct checking {
    int tries = 0;
  };
  struct awaiting_answer {};

  steps connect(instant now) {
    RAPID_INVARIANT(!is_connected_);
    is_connected_ = true;
    connected_at_ = now;
    return {true};
  }

  timing times_;
  nonce nonce_;
  std::variant<calm, checking, awaiting_answer> phase_;
  instant closed_at_ = long_ago;
  instant connected_at_ = long_ago;
  instant next_connect_ = long_ago;
  int rest_ = 0;
  bool is_connected_ = false; // Or connecting.
  bool is_answered_ = true;
};

} // namespace rapid::detail
