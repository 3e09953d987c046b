#pragma once

#include <functional>

#include "actors/runtime/wake_timer.hpp"

namespace rapid::detail {

/// Where a member gets time and randomness from. The simulator gives each member its own, so that
/// one can pause or drift while the others run on.
class host : public clock {
public:
  /// 64 bits that are good enough for ids.
  virtual std::uint64_t random() = 0;

  /// Runs the application's code where it cannot hold up the actors. Returns false if it never
  /// will.
  virtual bool run_aside(std::function<void()> work) = 0;

  /// After this, nothing more is run aside.
  virtual void end_work_aside() {}
};

} // namespace rapid::detail
