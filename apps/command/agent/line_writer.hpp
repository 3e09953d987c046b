#pragma once

#include <chrono>
#include <memory>
#include <string>

namespace rapid::command {

/// Writes lines to a descriptor on a thread of its own, so a reader that stalls stalls nobody else.
class line_writer {
public:
  /// Beyond `max_bytes` of waiting lines, the oldest are dropped. The latest never is.
  line_writer(int descriptor, std::size_t max_bytes);

  /// Returns how many older lines were dropped to make room.
  std::size_t write(std::string line);

  /// Waits until all is written, or until the reader has taken nothing for `patience`.
  void flush(std::chrono::milliseconds patience);

private:
  struct queue;
  std::shared_ptr<queue> queue_; // Shared with the thread, which may be stuck in a write at exit.
};

} // namespace rapid::command
