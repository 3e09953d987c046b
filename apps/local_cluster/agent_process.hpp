#pragma once

#include <array>
#include <chrono>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <sys/types.h>

namespace rapid::local {

using clock = std::chrono::steady_clock;

struct printed_member {
  std::string id;
  std::string name;
  std::string address;
  std::map<std::string, std::string> tags;
  /// For a removed member.
  std::string reason;
};

struct printed_view {
  std::string lineage;
  std::uint64_t epoch = 0;
  std::string config_id;
  std::size_t size = 0;
  std::vector<printed_member> members;
  std::vector<printed_member> joined;
  std::vector<printed_member> updated;
  std::vector<printed_member> removed;
  clock::time_point seen_at;
  /// The lineage that a reformed one came from.
  std::string forked_from;
};

/// A child process, and what it has printed. It dies with this object, and with this process.
class agent_process {
public:
  /// Runs at a low priority, so that hundreds leave the machine usable.
  /// @throws std::system_error
  explicit agent_process(const std::vector<std::string>& command);
  agent_process(const agent_process&) = delete;
  agent_process& operator=(const agent_process&) = delete;
  ~agent_process();

  pid_t pid() const noexcept { return pid_; }
  void signal(int number);

  /// Kills it, and returns once its ports are free.
  void kill();

  void write_input(const std::string& text) const;
  void close_input();

  /// The exit status once it has ended and all its output is read, or 128 plus the signal.
  std::optional<int> exit_status();

  /// Standard output and standard error, or -1 after their end.
  const std::array<int, 2>& descriptors() const noexcept { return descriptors_; }

  /// Reads what is waiting on one of `descriptors`.
  void read(std::size_t which);

  const std::vector<printed_view>& views() const noexcept { return views_; }

  /// The names of the events that are not views.
  const std::vector<std::string>& events() const noexcept { return events_; }

  /// The lines on standard output that are not events.
  const std::string& other_output() const noexcept { return other_output_; }

  const std::string& log() const noexcept { return log_; }

private:
  void take_line(const std::string& line);
  void reap(int flags);

  pid_t pid_ = -1;
  int input_ = -1;
  std::array<int, 2> descriptors_{-1, -1};
  std::optional<int> status_;
  std::string partial_line_;
  std::vector<printed_view> views_;
  std::vector<std::string> events_;
  std::string other_output_;
  std::string log_;
};

} // namespace rapid::local
