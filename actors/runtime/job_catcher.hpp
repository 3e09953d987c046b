#pragma once

#include <caf/actor_system.hpp>

#include "rapid/caf.hpp"

#if CAF_MAJOR_VERSION >= 1
#include <caf/scheduler.hpp>
#else
#include <caf/scheduler/abstract_coordinator.hpp>
#endif

namespace rapid::detail {

/// Stands in for one of CAF's workers, and is handed the actors that become runnable, each with a
/// reference.
class job_catcher : public execution_unit {
public:
#if CAF_MAJOR_VERSION >= 1
  explicit job_catcher(caf::actor_system&) {}

  void schedule(caf::resumable* job) final {
    take(job);
  }
  void delay(caf::resumable* job) final {
    take(job);
  }
  void start() override {}
  void stop() override {}
#else
  explicit job_catcher(caf::actor_system& system) : execution_unit(&system) {}

  void exec_later(caf::resumable* job) final {
    take(job);
  }
#endif

protected:
  virtual void take(caf::resumable* job) = 0;
};

/// Queues it behind all other jobs. The scheduler takes a reference over.
inline void schedule_job(caf::actor_system& system, caf::resumable* job) {
#if CAF_MAJOR_VERSION >= 1
  system.scheduler().schedule(job);
#else
  system.scheduler().enqueue(job);
#endif
}

/// The same, with the worker that runs now.
inline void schedule_job(execution_unit& worker, caf::resumable* job) {
#if CAF_MAJOR_VERSION >= 1
  worker.delay(job);
#else
  worker.exec_later(job);
#endif
}

/// For an actor that runs on none of CAF's workers.
inline execution_unit* no_worker(caf::actor_system& system) {
#if CAF_MAJOR_VERSION >= 1
  return &system.scheduler();
#else
  return system.dummy_execution_unit();
#endif
}

} // namespace rapid::detail
