#include "actors/runtime/store_thread.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

namespace rapid::detail {

namespace {

/// Nobody joins these threads, since a store may hang. But at the process's exit they get a moment
/// to close their stores.
class live_threads {
public:
  static void add(int change) {
    static const exit_wait waiter;
    const std::lock_guard lock{all().mutex_};
    all().count_ += change;
    all().changed_.notify_all();
  }

private:
  struct exit_wait {
    ~exit_wait() {
      std::unique_lock lock{all().mutex_};
      all().changed_.wait_for(lock, std::chrono::seconds{2}, [] { return all().count_ == 0; });
    }
  };

  /// It is never destroyed, for the sake of a thread that outlasts the wait.
  static live_threads& all() {
    static auto* only = new live_threads;
    return *only;
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  int count_ = 0;
};

struct job_queue {
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<store_line::job> jobs;
  bool is_closed = false;

  void serve(patterns::store& store) {
    std::unique_lock lock{mutex};
    while (changed.wait(lock, [this] { return is_closed || !jobs.empty(); }), !is_closed) {
      auto next = std::move(jobs.front());
      jobs.pop_front();
      lock.unlock();
      next.work(store);
      lock.lock();
      if (!is_closed)
        next.done();
    }
  }
};

class store_thread final : public store_line {
public:
  explicit store_thread(std::shared_ptr<patterns::store> store) {
    std::thread{[queue = queue_, store = std::move(store)]() mutable {
      queue->serve(*store);
      store = nullptr;
      live_threads::add(-1);
    }}.detach();
    live_threads::add(1);
  }

  store_thread(const store_thread&) = delete;
  store_thread& operator=(const store_thread&) = delete;

  ~store_thread() override {
    const std::lock_guard lock{queue_->mutex};
    queue_->is_closed = true;
    queue_->changed.notify_one();
  }

  void run(job next) override {
    {
      const std::lock_guard lock{queue_->mutex};
      queue_->jobs.push_back(std::move(next));
    }
    queue_->changed.notify_one();
  }

private:
  std::shared_ptr<job_queue> queue_ = std::make_shared<job_queue>();
};

} // namespace

std::unique_ptr<store_line> start_store_thread(std::shared_ptr<patterns::store> store) {
  return std::make_unique<store_thread>(std::move(store));
}

} // namespace rapid::detail
