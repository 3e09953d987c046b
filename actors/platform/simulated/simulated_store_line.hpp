#pragma once

#include "actors/platform/simulated/simulated_process.hpp"
#include "actors/runtime/store_line.hpp"
#include "rapid/simulated_store.hpp"

namespace rapid::detail {

/// Runs a store's calls as events of the timeline. A call that has left its process lands whatever
/// becomes of that. Only a `simulated_store` takes any time.
class simulated_store_line final : public store_line {
public:
  simulated_store_line(timeline& time, std::shared_ptr<simulated_process> process,
                       std::shared_ptr<patterns::store> store)
      : time_(time), process_(std::move(process)), store_(std::move(store)) {}

  void run(job next) override {
    const auto* simulated = dynamic_cast<const testing::simulated_store*>(store_.get());
    auto half = simulated != nullptr ? simulated->current_faults().delay / 2 : duration{};
    process_->call([&time = time_, process = process_, store = store_, half, next = std::move(next),
                    free_at = free_at_] {
      auto lands_at = std::max(time.now(), *free_at) + half;
      *free_at = lands_at + half;
      time.at(lands_at, [store, work = next.work] { work(*store); });
      time.at(*free_at, [process, done = next.done] { process->call(done); });
    });
  }

private:
  timeline& time_;
  std::shared_ptr<simulated_process> process_;
  std::shared_ptr<patterns::store> store_;
  std::shared_ptr<instant> free_at_ = std::make_shared<instant>();
};

} // namespace rapid::detail
