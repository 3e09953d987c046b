#pragma once

#include <vector>

#include <caf/execution_unit.hpp>
#include <caf/local_actor.hpp>

namespace rapid::detail {

/// While this lives, the actors that `self` wakes are gathered, and at its end they are scheduled
/// as one job that any number of workers share. One by one, each would cost a lock and often a
/// system call, to wake a worker that is asleep again before the next comes.
class joint_wakeup final : private caf::execution_unit {
public:
  explicit joint_wakeup(caf::local_actor& self)
      : execution_unit(&self.system()), self_(self), outer_(self.context()) {
    self_.context(this);
  }

  joint_wakeup(const joint_wakeup&) = delete;
  joint_wakeup& operator=(const joint_wakeup&) = delete;
  ~joint_wakeup() override;

private:
  void exec_later(caf::resumable* job) override { jobs_.push_back(job); }

  caf::local_actor& self_;
  caf::execution_unit* outer_;
  std::vector<caf::resumable*> jobs_; // With a reference to each.
};

} // namespace rapid::detail
