#include "actors/platform/side_thread.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

namespace rapid::detail {

struct side_thread::queue {
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<std::function<void()>> jobs;
  bool running = false;
  bool closed = false;

  void drain() {
    std::unique_lock lock{mutex};
    while (changed.wait(lock, [this] { return closed || !jobs.empty(); }), !closed) {
      auto job = std::move(jobs.front());
      jobs.pop_front();
      lock.unlock();
      std::exchange(job, nullptr)();
      lock.lock();
    }
    running = false;
    changed.notify_all();
  }
};

side_thread::side_thread() : queue_(std::make_shared<queue>()) {}

bool side_thread::post(std::function<void()> job) {
  const std::lock_guard lock{queue_->mutex};
  if (queue_->closed || queue_->jobs.size() == max_jobs)
    return false;
  try {
    if (!queue_->running)
      std::thread{[shared = queue_] { shared->drain(); }}.detach();
  } catch (const std::system_error&) {
    return false;
  }
  queue_->running = true;
  queue_->jobs.push_back(std::move(job));
  queue_->changed.notify_all();
  return true;
}

void side_thread::close() {
  std::deque<std::function<void()>> dropped; // Released after the lock: an actor may end with it.
  std::unique_lock lock{queue_->mutex};
  if (std::exchange(queue_->closed, true))
    return;
  dropped.swap(queue_->jobs);
  queue_->changed.notify_all();
  queue_->changed.wait_for(lock, std::chrono::seconds{1}, [this] { return !queue_->running; });
}

} // namespace rapid::detail
