#include "actors/runtime/custom_monitor.hpp"

#include <caf/actor_registry.hpp>
#include <caf/event_based_actor.hpp>

#include "actors/runtime/job_catcher.hpp"
#include "rapid/error.hpp"

namespace rapid::detail {
namespace {

caf::error error_of(const std::exception_ptr& thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const std::exception& problem) {
    return make_error(errc::wrong_state, std::string{"it threw: "} + problem.what());
  } catch (...) {
    return make_error(errc::wrong_state, "it threw");
  }
}

class monitor_actor final : public caf::event_based_actor {
public:
  monitor_actor(caf::actor_config& config, job_runner run_aside, monitor_function start,
                monitored_edge edge)
      : event_based_actor(config), run_aside_(std::move(run_aside)), start_(std::move(start)),
        edge_(std::move(edge)) {
    set_default_handler(caf::drop);
    set_exception_handler([](std::exception_ptr& thrown) { return error_of(thrown); });
  }

  /// The mailbox stays open meanwhile, so the scheduler does not come back before the job is done.
  resume_result resume(execution_unit* unit, std::size_t) override {
    auto turn = [this, held = caf::strong_actor_ptr{ctrl()}]() mutable {
      // A handler that blocks must keep the actor system from ending, which it goes on to use.
      auto& registry = system().registry();
      registry.inc_running();
      take_turn();
      held = nullptr;
      registry.dec_running();
    };
    if (run_aside_(turn))
      return awaiting_message;
    cleanup(make_error(errc::overflow, "too many monitors are waiting to run"), unit);
    return done;
  }

  void on_exit() override { edge_ = {}; }

protected:
  caf::behavior make_behavior() override {
    // With no handler at all, CAF would end an actor that only ever sends.
    auto own = start_(this, edge_);
    return own ? own : caf::behavior{[](const probe_result&) {}};
  }

private:
  void take_turn() {
    auto* unit = no_worker(system());
    if (event_based_actor::resume(unit, 16) == resume_later)
      resume(unit, 0);
  }

  job_runner run_aside_;
  monitor_function start_;
  monitored_edge edge_;
};

} // namespace

caf::actor spawn_custom_monitor(caf::actor_system& system, job_runner run_aside,
                                monitor_function start, monitored_edge edge) {
  return system.spawn<monitor_actor, caf::hidden>(std::move(run_aside), std::move(start),
                                                  std::move(edge));
}

} // namespace rapid::detail
