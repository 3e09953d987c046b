#include "actors/runtime/joint_wakeup.hpp"

#include <atomic>
#include <thread>

#include <caf/actor_system.hpp>
#include <caf/ref_counted.hpp>

namespace rapid::detail {

namespace {

constexpr std::size_t least_joint_jobs = 4;

struct shared_jobs {
  caf::actor_system* system = nullptr;
  std::vector<caf::resumable*> all;
  std::atomic<std::size_t> next = 0;
};

/// Runs jobs until none is left. It first calls in the next worker, so that a slow job holds up no
/// more than it would on CAF's own queue.
class joint_job final : public caf::resumable, public caf::ref_counted {
public:
  joint_job(std::shared_ptr<shared_jobs> jobs, std::size_t workers)
      : jobs_(std::move(jobs)), workers_(workers) {}

  resume_result resume(execution_unit* unit, std::size_t most) override {
    auto& system = *jobs_->system;
    const auto& all = jobs_->all;
    if (workers_ > 1 && jobs_->next + 1 < all.size())
      schedule_job(system, new joint_job{jobs_, workers_ - 1});
    for (auto i = jobs_->next++; i < all.size(); i = jobs_->next++) {
      if (all[i]->resume(unit, most) == resume_later)
        schedule_job(system, all[i]);
      else
        intrusive_ptr_release(all[i]);
    }
    return done;
  }

#if CAF_MAJOR_VERSION >= 1
  void ref_resumable() const noexcept override {
    ref();
  }
  void deref_resumable() const noexcept override {
    deref();
  }
#else
  void intrusive_ptr_add_ref_impl() override {
    ref();
  }
  void intrusive_ptr_release_impl() override {
    deref();
  }
#endif

private:
  std::shared_ptr<shared_jobs> jobs_;
  std::size_t workers_;
};

/// The scheduler of a simulation has none, and must see each actor to choose their order.
std::size_t worker_threads_of(caf::actor_system& system) {
#if CAF_MAJOR_VERSION >= 1
  if (caf::get_or(system.config(), "caf.scheduler.policy", "") == "testing")
    return 0;
  static const std::size_t by_default = std::max(std::thread::hardware_concurrency(), 4U);
  return caf::get_or(system.config(), "caf.scheduler.max-threads", by_default);
#else
  return system.scheduler().detaches_utility_actors() ? system.scheduler().num_workers() : 0;
#endif
}

void schedule_jointly(caf::actor_system& system, std::vector<caf::resumable*> all,
                      std::size_t workers) {
  auto jobs = std::make_shared<shared_jobs>();
  jobs->system = &system;
  jobs->all = std::move(all);
  schedule_job(system, new joint_job{std::move(jobs), workers});
}

} // namespace

joint_wakeup::~joint_wakeup() {
  self_.context(outer_);
  if (auto workers = jobs_.size() < least_joint_jobs ? 0 : worker_threads_of(self_.system())) {
    schedule_jointly(self_.system(), std::move(jobs_), workers);
    return;
  }
  for (auto* job : jobs_)
    schedule_job(*outer_, job);
}

} // namespace rapid::detail
