#include "command/agent/line_writer.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <string_view>
#include <thread>

#include <poll.h>
#include <unistd.h>

namespace rapid::command {
namespace {

void write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    auto written = ::write(descriptor, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EAGAIN) {
      pollfd writable{descriptor, POLLOUT, 0};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      return; // The reader is gone, which is no reason to leave the cluster.
    }
  }
}

} // namespace

struct line_writer::queue {
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<std::string> lines;
  std::size_t bytes = 0;
  std::size_t max_bytes = 0;
  bool writing = false;

  std::string take() {
    auto line = std::move(lines.front());
    lines.pop_front();
    bytes -= line.size();
    return line;
  }

  [[noreturn]] void drain(int descriptor) {
    std::unique_lock lock{mutex};
    for (;;) {
      changed.wait(lock, [this] { return !lines.empty(); });
      auto line = take();
      writing = true;
      lock.unlock();
      write_all(descriptor, line);
      lock.lock();
      writing = false;
      changed.notify_all();
    }
  }
};

line_writer::line_writer(int descriptor, std::size_t max_bytes)
    : queue_(std::make_shared<queue>()) {
  queue_->max_bytes = max_bytes;
  std::thread{[shared = queue_, descriptor] { shared->drain(descriptor); }}.detach();
}

std::size_t line_writer::write(std::string line) {
  const std::lock_guard lock{queue_->mutex};
  queue_->bytes += line.size();
  queue_->lines.push_back(std::move(line));
  std::size_t dropped = 0;
  for (; queue_->bytes > queue_->max_bytes && queue_->lines.size() > 1; ++dropped)
    queue_->take();
  queue_->changed.notify_all();
  return dropped;
}

void line_writer::flush(std::chrono::milliseconds patience) {
  std::unique_lock lock{queue_->mutex};
  while (queue_->writing || !queue_->lines.empty())
    if (queue_->changed.wait_for(lock, patience) == std::cv_status::timeout)
      return;
}

} // namespace rapid::command
