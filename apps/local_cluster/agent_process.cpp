#include "local_cluster/agent_process.hpp"

#include <csignal>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <nlohmann/json.hpp>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace rapid::local {
namespace {

std::array<int, 2> make_pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
  return ends;
}

std::vector<printed_member> members_of(const nlohmann::json& event, const char* list) {
  std::vector<printed_member> result;
  if (event.contains(list))
    for (const auto& who : event[list])
      result.push_back({who.at("id"), who.at("name"), who.at("address"), who.at("tags"),
                        who.value("reason", "")});
  return result;
}

} // namespace

agent_process::agent_process(const std::vector<std::string>& command) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (const auto& word : command)
    words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  auto in = make_pipe();
  auto out = make_pipe();
  auto err = make_pipe();
  auto parent = getpid();
  pid_ = fork();
  if (pid_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setpgid(0, 0); // Ctrl-C is for the parent, which cleans up.
    setpriority(PRIO_PROCESS, 0, 10);
    dup2(in[0], STDIN_FILENO);
    dup2(out[1], STDOUT_FILENO);
    dup2(err[1], STDERR_FILENO);
    if (getppid() == parent)
      execvp(words[0], words.data());
    _exit(127);
  }
  if (pid_ < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start " + command[0]);
  for (auto end : {in[0], out[1], err[1]})
    close(end);
  input_ = in[1];
  descriptors_ = {out[0], err[0]};
}

agent_process::~agent_process() {
  kill();
  close_input();
  for (auto descriptor : descriptors_)
    if (descriptor >= 0)
      close(descriptor);
}

void agent_process::signal(int number) {
  if (!status_)
    ::kill(pid_, number);
}

void agent_process::kill() {
  signal(SIGKILL);
  reap(0);
}

void agent_process::write_input(const std::string& text) const {
  if (write(input_, text.data(), text.size()) < 0)
    throw std::system_error(errno, std::generic_category(), "cannot write to a child");
}

void agent_process::close_input() {
  if (input_ >= 0)
    close(std::exchange(input_, -1));
}

void agent_process::reap(int flags) {
  int status = 0;
  if (!status_ && TEMP_FAILURE_RETRY(waitpid(pid_, &status, flags)) == pid_)
    status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

std::optional<int> agent_process::exit_status() {
  reap(WNOHANG);
  return descriptors_[0] < 0 && descriptors_[1] < 0 ? status_ : std::nullopt;
}

void agent_process::read(std::size_t which) {
  std::array<char, 65536> buffer; // NOLINT(*-member-init): read() fills it.
  auto got = TEMP_FAILURE_RETRY(::read(descriptors_[which], buffer.data(), buffer.size()));
  if (got <= 0) {
    close(std::exchange(descriptors_[which], -1));
    return;
  }
  (which == 0 ? partial_line_ : log_).append(buffer.data(), static_cast<std::size_t>(got));
  for (auto end = partial_line_.find('\n'); end != std::string::npos;
       end = partial_line_.find('\n')) {
    take_line(partial_line_.substr(0, end + 1));
    partial_line_.erase(0, end + 1);
  }
}

void agent_process::take_line(const std::string& line) {
  auto event = nlohmann::json::parse(line, nullptr, false);
  if (!event.is_object() || !event.contains("event"))
    other_output_ += line;
  else if (event["event"] != "view")
    events_.push_back(event["event"]);
  else
    views_.push_back({event.at("lineage"), event.at("epoch"), event.at("config_id"),
                      event.at("size"), members_of(event, "members"), members_of(event, "joined"),
                      members_of(event, "updated"), members_of(event, "removed"), clock::now(),
                      event.contains("forked_from") ? event["forked_from"].at("lineage") : ""});
}

} // namespace rapid::local
