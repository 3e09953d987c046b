#pragma once

#include "consensus/protocol/timing.hpp"
#include "topology/configuration.hpp"

namespace rapid::detail {

/// For how long one subject has answered from the same old epoch.
class subject_lag {
public:
  void note(epoch theirs, epoch ours, instant now) {
    if (theirs >= ours)
      behind_since_ = instant::max();
    else if (theirs != answered_in_ || behind_since_ == instant::max())
      behind_since_ = now;
    answered_in_ = theirs;
  }

  bool is_stuck(const timing& times, instant now) const {
    return behind_since_ < now - times.lag_limit();
  }

private:
  epoch answered_in_{};
  instant behind_since_ = instant::max();
};

} // namespace rapid::detail
