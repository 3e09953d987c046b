#include "command/agent/shell.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <system_error>
#include <utility>
#include <vector>

namespace rapid::command {
namespace {

constexpr std::size_t max_kept_output_bytes = 2048;

struct descriptor {
  explicit descriptor(int opened) : number(opened) {}
  descriptor(const descriptor&) = delete;
  descriptor& operator=(const descriptor&) = delete;

  ~descriptor() { reset(); }

  void reset() {
    if (number >= 0)
      close(std::exchange(number, -1));
  }

  int number;
};

void require(bool succeeded, int error = errno) {
  if (!succeeded)
    throw std::system_error(error, std::generic_category());
}

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> result(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i)
    result[i] = words[i].data();
  return result;
}

/// The child gets default signals, a process group of its own, and none of our descriptors.
pid_t spawn_shell(const shell_job& job, int input, int output) {
  std::vector<std::string> words{"/bin/sh", "-c", job.command};
  std::vector<std::string> variables;
  for (auto** each = environ; *each != nullptr; ++each)
    if (const std::string entry = *each; !job.variables.contains(entry.substr(0, entry.find('='))))
      variables.push_back(entry);
  for (const auto& [name, value] : job.variables)
    variables.emplace_back(name).append("=").append(value);
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, output, STDERR_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  pid_t child = 0;
  auto error = posix_spawn(&child, "/bin/sh", &files, &attributes, pointers_to(words).data(),
                           pointers_to(variables).data());
  posix_spawn_file_actions_destroy(&files);
  posix_spawnattr_destroy(&attributes);
  require(error == 0, error);
  return child;
}

void collect(descriptor& from, std::string& output) {
  std::string chunk(65536, '\0');
  auto got = read(from.number, chunk.data(), chunk.size());
  if (got == 0)
    from.reset();
  output.append(chunk, 0, got > 0 ? got : 0);
  output.erase(0, output.size() - std::min(output.size(), max_kept_output_bytes));
}

/// Waits for the shell, not for the end of its output: it may have started a daemon.
shell_outcome await_shell(pid_t child, descriptor& from, std::chrono::nanoseconds timeout,
                          const std::stop_token& stop) {
  const descriptor ended{static_cast<int>(syscall(SYS_pidfd_open, child, 0))};
  auto deadline = std::chrono::steady_clock::now() + timeout;
  shell_outcome result;
  int status = 0;
  while (waitpid(child, &status, WNOHANG) == 0) {
    if (stop.stop_requested() || std::chrono::steady_clock::now() > deadline) {
      kill(-child, SIGKILL);
      result.problem = stop.stop_requested() ? "was killed, since the agent exits" : "timed out";
    }
    std::array<pollfd, 2> watched{{{from.number, POLLIN, 0}, {ended.number, POLLIN, 0}}};
    poll(watched.data(), watched.size(), 50);
    collect(from, result.output);
  }
  collect(from, result.output);
  if (result.problem.empty() && status != 0)
    result.problem = WIFEXITED(status) ? "exited with status " + std::to_string(WEXITSTATUS(status))
                                       : "died of signal " + std::to_string(WTERMSIG(status));
  return result;
}

/// A write to a pipe that nobody reads kills the writer. So while any process still has this one, a
/// `cat` reads it, which also outlives the agent.
void discard_the_rest(descriptor& from) {
  std::string ignored;
  collect(from, ignored);
  if (from.number < 0)
    return;
  try {
    fcntl(from.number, F_SETFL, 0);
    waitpid(spawn_shell({"exec 3<&0; cat <&3 >/dev/null 2>&1 &", {}}, from.number, from.number),
            nullptr, 0);
  } catch (const std::system_error&) {
    // The command has run, and must not run again.
  }
}

} // namespace

shell_outcome run_shell(const shell_job& job, const std::stop_token& stop) {
  try {
    // A file in memory, since a pipe would block on a command that does not read.
    const descriptor input{memfd_create("input", MFD_CLOEXEC)};
    require(input.number >= 0);
    auto written = pwrite(input.number, job.input.data(), job.input.size(), 0);
    require(written == std::ssize(job.input));
    std::array<int, 2> ends{};
    auto made = pipe2(ends.data(), O_CLOEXEC);
    require(made == 0);
    descriptor from{ends[0]};
    descriptor to{ends[1]};
    fcntl(from.number, F_SETFL, O_NONBLOCK);
    auto child = spawn_shell(job, input.number, to.number);
    to.reset();
    auto outcome = await_shell(child, from, job.timeout, stop);
    discard_the_rest(from);
    return outcome;
  } catch (const std::system_error& problem) {
    return {"could not start", problem.what(), problem.code() == std::errc::argument_list_too_long};
  }
}

} // namespace rapid::command
