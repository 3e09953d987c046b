#pragma once

#include <chrono>
#include <map>
#include <stop_token>
#include <string>

namespace rapid::command {

struct shell_job {
  std::string command;
  std::chrono::nanoseconds timeout;
  std::string input{};
  /// Beside the agent's own.
  std::map<std::string, std::string> variables{};
};

struct shell_outcome {
  /// Such as `exited with status 1`. Empty after success.
  std::string problem;
  /// The end of what it wrote to standard output and standard error.
  std::string output;
  /// False if the machine lacks something for now, such as a descriptor.
  bool has_started = true;

  std::string trimmed_output() const {
    return output.substr(0, output.find_last_not_of(" \r\n") + 1);
  }
  std::string describe() const {
    return trimmed_output().empty() ? problem : problem + ": " + trimmed_output();
  }
};

/// Runs a command with `/bin/sh -c`, and waits for it. After the timeout, or on `stop`, its whole
/// process group is killed. What it leaves in the background may go on writing, to nobody.
shell_outcome run_shell(const shell_job& job, const std::stop_token& stop = {});

} // namespace rapid::command
