#pragma once

#include <functional>
#include <memory>

namespace rapid::detail {

/// Runs the application's monitors, one job at a time, so that one that hangs holds up no actor of
/// the protocol. The thread starts with the first job.
class side_thread {
public:
  static constexpr std::size_t max_jobs = 4096;

  side_thread();
  side_thread(const side_thread&) = delete;
  side_thread& operator=(const side_thread&) = delete;
  ~side_thread() { close(); }

  /// Returns false if the job will never run.
  bool post(std::function<void()> job);

  /// Drops the waiting jobs, and waits up to a second for the running one.
  void close();

private:
  struct queue;
  std::shared_ptr<queue> queue_; // Shared with the thread, which may be stuck for good.
};

} // namespace rapid::detail
