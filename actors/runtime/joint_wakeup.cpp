#include "actors/runtime/joint_wakeup.hpp"

#include <atomic>

#include <caf/actor_system.hpp>
#include <caf/ref_counted.hpp>
#include <caf/scheduler/abstract_coordinator.hpp>

namespace rapid::detail {

namespace {

constexpr std::size_t least_joint_jobs = 4;

struct shared_jobs {
  std::vector<caf::resumable*> all;
  std::atomic<std::size_t> next = 0;
};

/// Runs jobs until none is left. It first calls in the next worker, so that a slow job holds up no
/// more than it would on CAF's own queue.
class joint_job final : public caf::resumable, public caf::ref_counted {
public:
  joint_job(std::shared_ptr<shared_jobs> jobs, std::size_t workers)
      : jobs_(std::move(jobs)), workers_(workers) {}

  resume_result resume(caf::execution_unit* unit, std::size_t most) override {
    auto& scheduler = unit->system().scheduler();
    const auto& all = jobs_->all;
    if (workers_ > 1 && jobs_->next + 1 < all.size())
      scheduler.enqueue(new joint_job{jobs_, workers_ - 1});
    for (auto i = jobs_->next++; i < all.size(); i = jobs_->next++) {
      if (all[i]->resume(unit, most) == resume_later)
        scheduler.enqueue(all[i]);
      else
        intrusive_ptr_release(all[i]);
    }
    return done;
  }

  void intrusive_ptr_add_ref_impl() override { ref(); }
  void intrusive_ptr_release_impl() override { deref(); }

private:
  std::shared_ptr<shared_jobs> jobs_;
  std::size_t workers_;
};

void schedule_jointly(caf::scheduler::abstract_coordinator& scheduler,
                      std::vector<caf::resumable*> all) {
  auto jobs = std::make_shared<shared_jobs>();
  jobs->all = std::move(all);
  scheduler.enqueue(new joint_job{std::move(jobs), scheduler.num_workers()});
}

} // namespace

joint_wakeup::~joint_wakeup() {
  self_.context(outer_);
  auto& scheduler = system().scheduler();
  // The scheduler of a simulation has no threads, and must see each actor to choose their order.
  if (jobs_.size() < least_joint_jobs || !scheduler.detaches_utility_actors()) {
    for (auto* job : jobs_)
      outer_->exec_later(job);
    return;
  }
  schedule_jointly(scheduler, std::move(jobs_));
}

} // namespace rapid::detail
