#include "actors/runtime/stepped_system.hpp"

#include <caf/actor_registry.hpp>

#if CAF_MAJOR_VERSION >= 1

#include <caf/detail/actor_system_access.hpp>

#include "actors/runtime/job_catcher.hpp"

namespace rapid::detail {
namespace {

struct stepped_scheduler final : job_catcher {
  using job_catcher::job_catcher;

  void take(caf::resumable* job) override { jobs.push_back(job); }

  void run_first() {
    auto* job = jobs.front();
    jobs.pop_front();
    if (job->resume(this, 1) == caf::resumable::resume_later)
      jobs.push_front(job);
    else
      intrusive_ptr_release(job);
  }

  void stop() override {
    while (!jobs.empty())
      run_first();
  }

  std::deque<caf::resumable*> jobs;
};

struct stepped_clock final : caf::actor_clock {
  time_point now() const noexcept override { return current; }

  using actor_clock::schedule;
  caf::disposable schedule(time_point when, caf::action what) override {
    return timers.emplace(when, std::move(what))->second.as_disposable();
  }

  instant current;
  std::multimap<instant, caf::action> timers;
};

} // namespace

struct stepped_system::parts {
  parts() : system(prepare(config), set_up, this) {}

  static caf::actor_system_config& prepare(caf::actor_system_config& config) {
    register_types();
    return config.set("caf.scheduler.policy", "testing");
  }

  static void set_up(caf::actor_system& system, caf::actor_system_config&, void* data) {
    auto& own = *static_cast<parts*>(data);
    caf::detail::actor_system_access access{system};
    access.clock(std::unique_ptr<caf::actor_clock>{own.clock = new stepped_clock});
    access.scheduler(
        std::unique_ptr<caf::scheduler>{own.scheduler = new stepped_scheduler{system}});
  }

  stepped_clock* clock = nullptr;
  stepped_scheduler* scheduler = nullptr;
  caf::actor_system_config config;
  caf::actor_system system;
};

// Types are the whole program's here, so the model has nothing to give.
stepped_system::stepped_system(instant start, const caf::actor_system_config* model)
    : parts_(std::make_unique<parts>()), jobs_(&parts_->scheduler->jobs),
      now_(&parts_->clock->current), has_types_(model != nullptr) {
  *now_ = start;
  system().await_actors_before_shutdown(false);
}

void stepped_system::run_first() {
  parts_->scheduler->run_first();
}

instant stepped_system::next_timer() const {
  auto& timers = parts_->clock->timers;
  while (!timers.empty() && timers.begin()->second.disposed())
    timers.erase(timers.begin());
  return timers.empty() ? instant::max() : timers.begin()->first;
}

void stepped_system::advance_to(instant when) {
  *now_ = when;
  for (auto& timers = parts_->clock->timers; next_timer() <= when;)
    timers.extract(timers.begin()).mapped().run();
}

void stepped_system::cancel_timers() {
  for (auto& [when, what] : std::exchange(parts_->clock->timers, {}))
    what.dispose();
}

} // namespace rapid::detail

#else

#include <caf/scheduler/test_coordinator.hpp>

namespace rapid::detail {

struct stepped_system::parts {
  explicit parts(const caf::actor_system_config* model)
      : system(prepare(config, model)),
        scheduler(dynamic_cast<caf::scheduler::test_coordinator&>(system.scheduler())) {}

  static caf::actor_system_config& prepare(caf::actor_system_config& config,
                                           const caf::actor_system_config* model) {
    if (model != nullptr) {
      config.value_factories_by_name = model->value_factories_by_name;
      config.value_factories_by_rtti = model->value_factories_by_rtti;
      config.type_names_by_rtti = model->type_names_by_rtti;
      config.error_renderers = model->error_renderers;
    }
    add_error_texts(config);
    return config.set("scheduler.policy", caf::atom("testing"));
  }

  caf::actor_system_config config;
  caf::actor_system system;
  caf::scheduler::test_coordinator& scheduler;
};

stepped_system::stepped_system(instant start, const caf::actor_system_config* model)
    : parts_(std::make_unique<parts>(model)), jobs_(&parts_->scheduler.jobs),
      now_(&parts_->scheduler.clock().current_time), has_types_(model != nullptr) {
  *now_ = start;
  system().await_actors_before_shutdown(false);
}

void stepped_system::run_first() {
  parts_->scheduler.try_run_once();
}

instant stepped_system::next_timer() const {
  const auto& timers = parts_->scheduler.clock().schedule();
  return timers.empty() ? instant::max() : timers.begin()->first;
}

void stepped_system::advance_to(instant when) {
  parts_->scheduler.clock().advance_time(when - now());
}

void stepped_system::cancel_timers() {
  parts_->scheduler.clock().cancel_all();
}

} // namespace rapid::detail

#endif

namespace rapid::detail {

stepped_system::~stepped_system() = default;

caf::actor_system& stepped_system::system() noexcept {
  return parts_->system;
}

void stepped_system::forget_serialized_actors() {
  for (auto id = system().latest_actor_id(); id > 0 && has_types_; --id)
    system().registry().erase(id);
}

void stepped_system::run(std::size_t index,
                         const std::function<void(caf::scheduled_actor&)>& watcher) {
  std::swap(jobs_->front(), (*jobs_)[index]);
  if (watcher)
    watcher(dynamic_cast<caf::scheduled_actor&>(*jobs_->front()));
  run_first();
}

} // namespace rapid::detail
