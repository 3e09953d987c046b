#pragma once

#include <functional>

#include "rapid/store.hpp"

namespace rapid::detail {

/// Runs the calls of a store where they may block, one at a time and in order. Its destructor waits
/// for none, and after that no `done` is called on another thread.
class store_line {
public:
  /// `work` must not throw. `done` follows it, on any thread, and must not block.
  struct job {
    std::function<void(patterns::store&)> work;
    std::function<void()> done;
  };

  virtual ~store_line() = default;

  virtual void run(job next) = 0;
};

} // namespace rapid::detail
