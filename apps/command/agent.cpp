#include "command/agent.hpp"

#include <atomic>
#include <csignal>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/event_based_actor.hpp>
#include <rapid/membership.hpp>
#include <spdlog/details/null_mutex.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>
#include <unistd.h>

#include "command/event_json.hpp"
#include "command/line_writer.hpp"

namespace rapid::command {
namespace {

constexpr std::size_t max_waiting_event_bytes = std::size_t{16} << 20U;
constexpr std::size_t max_waiting_log_bytes = std::size_t{1} << 20U;

class line_sink final : public spdlog::sinks::base_sink<std::mutex> {
public:
  explicit line_sink(line_writer lines) : lines_(std::move(lines)) {}

private:
  void sink_it_(const spdlog::details::log_msg& entry) override {
    spdlog::memory_buf_t text;
    formatter_->format(entry, text);
    lines_.write({text.data(), text.size()});
  }

  void flush_() override {}

  line_writer lines_;
};

/// What the main thread and the printing actor share.
struct console {
  line_writer events{STDOUT_FILENO, max_waiting_event_bytes};
  line_writer logs{STDERR_FILENO, max_waiting_log_bytes};
  std::shared_ptr<spdlog::logger> logger =
      std::make_shared<spdlog::logger>("rapid", std::make_shared<line_sink>(logs));
  std::atomic<exit_status> status = success;
  std::atomic<bool> ended = false;
};

caf::behavior printer(caf::event_based_actor* self, const membership& node,
                      const agent_options* given, console* out) {
  self->join(node.statuses());
  self->join(node.views());
  self->monitor(node.actor());
  self->set_down_handler([=](const caf::down_msg& down) {
    if (down.reason) {
      out->logger->error("the member has died: " + describe(down.reason));
      out->status = cannot_start;
    }
    out->ended = true;
    kill(getpid(), SIGUSR1);
    self->quit();
  });
  auto print = [=](std::string line) {
    if (given->events != event_detail::off && out->events.write(std::move(line)) > 0)
      out->logger->warn(
          "standard output is not being read, so its oldest waiting event was dropped");
  };
  return {
      [=](const view_change& change) {
        print(view_event(change, given->events == event_detail::full));
      },
      [=, before = std::make_shared<member_state>()](const status& latest) {
        // A quorum is restored in another lineage too, which it takes a join to reach.
        if (latest.state == member_state::joining)
          return;
        if (auto event = status_event(std::exchange(*before, latest.state), latest.state))
          print(*event);
        if (latest.state == member_state::evicted && !given->member.rejoin) {
          out->status = evicted;
          caf::anon_send(node.actor(), leave{});
        }
      },
  };
}

/// Must come before any thread starts, so that all inherit the mask.
sigset_t block_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (auto number : {SIGINT, SIGTERM, SIGUSR1})
    sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  return signals;
}

void serve_signals(const sigset_t& signals, const membership& node, console& out) {
  auto leaving = false;
  while (!out.ended) {
    int number = 0;
    sigwait(&signals, &number);
    if (number == SIGUSR1)
      continue;
    if (std::exchange(leaving, true))
      std::_Exit(128 + number);
    out.logger->info("leaving; a second signal exits at once");
    caf::anon_send(node.actor(), leave{});
  }
}

} // namespace

exit_status run_agent(agent_options given) {
  auto signals = block_signals();
  console out;
  given.member.logger = out.logger;
  {
    // CAF's default scheduler polls, and costs more when idle than all of the protocol.
    caf::actor_system_config config;
    configure(config);
    config.set("scheduler.policy", caf::atom("sharing"));
    config.set("scheduler.max-threads", 1);
    caf::actor_system system{config};
    auto node = spawn_membership(system, given.member);
    if (!node)
      return fail(node.error() == errc::invalid_option ? wrong_usage : cannot_start,
                  describe(node.error()));
    out.logger->info("listening as " + to_string(node->address()));
    system.spawn(printer, *node, &given, &out);
    serve_signals(signals, *node, out);
  }
  for (auto* lines : {&out.events, &out.logs})
    lines->flush(std::chrono::milliseconds{500});
  return out.status;
}

} // namespace rapid::command
