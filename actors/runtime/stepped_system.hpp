#pragma once

#include <caf/actor_registry.hpp>
#include <caf/actor_system.hpp>
#include <caf/scheduler/test_coordinator.hpp>

#include "actors/runtime/caf_config.hpp"
#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// An actor system that has no threads. Its actors run, and its clock moves, only when told to.
class stepped_system {
public:
  /// It knows the message types and error texts of `model`, which may be null.
  stepped_system(instant start, const caf::actor_system_config* model)
      : system_(prepare(config_, model)),
        scheduler_(dynamic_cast<caf::scheduler::test_coordinator&>(system_.scheduler())) {
    scheduler_.clock().current_time = start;
    system_.await_actors_before_shutdown(false);
  }

  /// CAF's registry holds each actor whose handle was serialized, and crashes if one is still alive
  /// when the system ends.
  void forget_serialized_actors() {
    for (auto id = system_.latest_actor_id(); id > 0 && has_types_; --id)
      system_.registry().erase(id);
  }

  caf::actor_system& system() noexcept { return system_; }
  instant now() const { return scheduler_.clock().current_time; }

  /// How many actors have a message.
  std::size_t runnable() const { return scheduler_.jobs.size(); }

  /// Lets the runnable actor with that index take one message. `watcher` may be null.
  void run(std::size_t index, const std::function<void(caf::scheduled_actor&)>& watcher) {
    std::swap(scheduler_.jobs.front(), scheduler_.jobs[index]);
    if (watcher)
      watcher(scheduler_.next_job<caf::scheduled_actor>());
    scheduler_.try_run_once();
  }

  /// The earliest of the timers that actors have set on CAF's clock.
  instant next_timer() const {
    const auto& timers = scheduler_.clock().schedule();
    return timers.empty() ? instant::max() : timers.begin()->first;
  }

  void advance_to(instant when) { scheduler_.clock().advance_time(when - now()); }
  void cancel_timers() { scheduler_.clock().cancel_all(); }

private:
  caf::actor_system_config& prepare(caf::actor_system_config& config,
                                    const caf::actor_system_config* model) {
    has_types_ = model != nullptr;
    if (has_types_) {
      config.value_factories_by_name = model->value_factories_by_name;
      config.value_factories_by_rtti = model->value_factories_by_rtti;
      config.type_names_by_rtti = model->type_names_by_rtti;
      config.error_renderers = model->error_renderers;
    }
    add_error_texts(config);
    return config.set("scheduler.policy", caf::atom("testing"));
  }

  bool has_types_ = false;
  caf::actor_system_config config_;
  caf::actor_system system_;
  caf::scheduler::test_coordinator& scheduler_;
};

} // namespace rapid::detail
