#pragma once

#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// Makes pauses in a steady stream of joins, leaves and tags. Members propose the same cut only
/// when their tallies are quiet, so all hold back new requests at about the same time: a while
/// after they see the first of a batch, and at once when a member looks faulty.
class batch_gate {
public:
  explicit batch_gate(timing times) : times_(times) {}

  /// A request was seen, from here or from anywhere.
  void note_request(instant now) {
    if (now >= opens_at_) {
      closes_at_ = now + times_.batch_window();
      opens_at_ = closes_at_ + times_.batch_hold();
    }
  }

  void close(instant now) {
    closes_at_ = now;
    opens_at_ = now + times_.batch_hold();
  }

  bool is_open(instant now) const noexcept { return now < closes_at_ || now >= opens_at_; }
  instant opens_at() const noexcept { return opens_at_; }

private:
  timing times_;
  instant closes_at_{};
  instant opens_at_{};
};

} // namespace rapid::detail
