#include "command/agent/agent.hpp"

#include <unistd.h>

#include <csignal>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/event_based_actor.hpp>

#include "actors/api/option_table.hpp"
#include "actors/api/start_process.hpp"
#include "actors/runtime/caf_config.hpp"
#include "command/agent/console.hpp"
#include "command/agent/health_check.hpp"
#include "command/agent/reload.hpp"
#include "command/flags.hpp"
#include "command/web.hpp"
#include "http/api.hpp"
#include "http/event_json.hpp"

namespace rapid::command {
namespace {

/// Must come before any thread starts, so that all inherit the mask.
sigset_t block_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (auto number : {SIGINT, SIGTERM, SIGHUP, SIGUSR1})
    sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  static_cast<void>(std::signal(SIGCHLD, SIG_DFL)); // If it is ignored, no exit status is kept.
  return signals;
}

class agent {
public:
  agent(program which, const given_values& flags)
      : which_(which), flags_(flags), given_(read_settings(which, flags)),
        console_(given_.log_level) {}

  exit_status run() {
    if (given_.member.client && !given_.health.command.empty())
      throw std::invalid_argument(with_origin(
          "invalid health check: a client is in no view, so it has no health; give none",
          "health-check", given_));
    auto skipped = open_http();
    health_check health{given_.health, log()};
    handlers_.configure(given_.handlers);
    detail::frugal_config config;
    caf::actor_system system{config};
    auto node = start_member(system, health.was_well_at_first());
    address_ = node.address();
    auto tags = spawn_tag_keeper(system, node);
    log().info("listening as " + to_string(node.address()));
    if (!skipped.empty())
      log().warn("going on without HTTP: " + skipped);
    if (api_) {
      api_->start({node, tags, &handlers_.counts()});
      log().info("the dashboard is at " + api_->url());
    }
    health.start([node](bool well) { caf::anon_send(node.actor(), set_health{well}); });
    system.spawn([this, node](caf::event_based_actor* self) { return report(self, node); });
    serve_signals({node, tags, handlers_, log()});
    health.stop();
    caf::anon_send_exit(tags, caf::exit_reason::user_shutdown); // Its timers would keep it alive.
    if (api_)
      api_->stop();
    return status_;
  }

private:
  spdlog::logger& log() const { return *console_.logger(); }

  /// Before joining, so that a mistake costs the cluster no view change. Returns why the default
  /// address was skipped.
  std::string open_http() {
    try {
      if (given_.http)
        api_.emplace(*given_.http, given_.http_token,
                     "give one with --http-token-file (rapid keygen makes one)");
    } catch (const std::runtime_error& problem) {
      if (given_.given.contains("http"))
        throw;
      return problem.what();
    }
    return {};
  }

  membership start_member(caf::actor_system& system, bool well) const {
    auto wanted = given_.member;
    wanted.logger = console_.logger();
    wanted.well = well;
    try {
      return detail::start_process(system, wanted, which_ == program::server);
    } catch (const detail::option_error& problem) {
      throw std::invalid_argument(
          with_origin(problem.what(), flag_for(problem.name, which_), given_));
    }
  }

  /// The actor that passes views and states to all who want them.
  caf::behavior report(caf::event_based_actor* self, const membership& node) {
    self->join(node.statuses());
    self->join(node.views());
    self->monitor(node.actor());
    self->set_down_handler([this, self](const caf::down_msg& down) {
      if (down.reason) {
        log().error("the member has died: " + describe(down.reason));
        status_ = failure;
      }
      ended_ = true;
      kill(getpid(), SIGUSR1);
      self->quit();
    });
    return {[this](const view_change& change) { on_view(change); },
            [this, actor = node.actor()](const status& latest) { on_status(latest, actor); }};
  }

  void on_view(const view_change& change) {
    if (given_.events != event_detail::off)
      console_.print(view_event(change, given_.events == event_detail::full));
    if (const auto* self = change.view.find(id_))
      handlers_.submit(change, *self);
    else if (given_.member.client)
      handlers_.submit(change, {id_, address_, given_.member.name});
    if (api_)
      api_->publish(change);
  }

  void on_status(const status& latest, const membership_actor& actor) {
    id_ = latest.id;
    auto event = status_events_.next(latest.state);
    if (event && given_.events != event_detail::off)
      console_.print(line_of({{"event", *event}}));
    if (api_)
      api_->publish(latest, event);
    if (latest.state == member_state::evicted
        && (!given_.member.rejoin || which_ == program::server)) {
      status_ = evicted;
      caf::anon_send(actor, leave{});
    }
  }

  void serve_signals(const reload_targets& running) {
    auto leaving = false;
    while (!ended_) {
      int number = 0;
      sigwait(&signals_, &number);
      if (number == SIGHUP && !leaving)
        reload(which_, flags_, given_, running);
      if (number != SIGINT && number != SIGTERM)
        continue;
      if (std::exchange(leaving, true))
        std::_Exit(128 + number);
      log().info("leaving; a second signal exits at once");
      caf::anon_send(running.node.actor(), leave{});
    }
  }

  program which_;
  given_values flags_;
  settings given_;
  sigset_t signals_ = block_signals();
  console console_;
  handler_runner handlers_{log()};
  std::optional<api> api_;
  std::atomic<exit_status> status_ = success;
  std::atomic<bool> ended_ = false;
  address address_;
  // These two are the reporting actor's.
  member_id id_;
  status_events status_events_;
};

} // namespace

exit_status run_agent(program which, const given_values& flags) {
  return agent{which, flags}.run();
}

} // namespace rapid::command
