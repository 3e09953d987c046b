#pragma once

#include <vector>

#include "actors/runtime/job_catcher.hpp"

namespace rapid::detail {

/// While this lives, the actors that `self` wakes are gathered, and at its end they are scheduled
/// as one job that any number of workers share. One by one, each would cost a lock and often a
/// system call, to wake a worker that is asleep again before the next comes.
class joint_wakeup final : private job_catcher {
public:
  explicit joint_wakeup(caf::local_actor& self)
      : job_catcher(self.system()), self_(self), outer_(self.context()) {
    self_.context(this);
  }

  joint_wakeup(const joint_wakeup&) = delete;
  joint_wakeup& operator=(const joint_wakeup&) = delete;
  ~joint_wakeup() override;

private:
  void take(caf::resumable* job) override { jobs_.push_back(job); }

  caf::local_actor& self_;
  execution_unit* outer_;
  std::vector<caf::resumable*> jobs_; // With a reference to each.
};

} // namespace rapid::detail
