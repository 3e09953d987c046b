#include "command/agent/agent.hpp"

#include <csignal>

#include <caf/actor_system.hpp>

#include "actors/api/own_address.hpp"
#include "actors/api/start_process.hpp"
#include "actors/platform/sockets/host_addresses.hpp"
#include "actors/runtime/caf_config.hpp"
#include "actors/runtime/messaging.hpp"
#include "command/agent/address_watch.hpp"
#include "command/agent/health_check.hpp"
#include "command/agent/reload.hpp"
#include "command/agent/reporter.hpp"
#include "command/flags.hpp"

namespace rapid::command {
namespace {

using namespace std::chrono_literals;
using std::chrono::steady_clock;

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
  agent(program which, const settings_source& read)
      : which_(which), read_(read), given_(read()), console_(given_.log_level, given_.serf) {}

  agent(const agent&) = delete;
  agent& operator=(const agent&) = delete;
  ~agent() { console_.tap(nullptr); }

  exit_status run() {
    check_settings();
    auto start_tags = tags_file_ ? tags_file_->load(given_.member.tags) : given_.member.tags;
    if (!when_host_is_ready([this] { open_http(); }))
      return success;
    health_check health{given_.health, log()};
    handlers_.configure(given_.handlers);
    detail::frugal_config config;
    caf::actor_system system{config};
    std::optional<membership> node;
    if (!when_host_is_ready(
            [&] { node = start_member(system, start_tags, health.was_well_at_first()); }))
      return success;
    tag_saver save;
    if (tags_file_)
      save = [this](const tag_map& next) { tags_file_->save(next); };
    auto tags = spawn_tag_keeper(system, *node, save);
    announce(*node, tags);
    health.start([actor = node->actor()](bool well) { detail::tell(actor, set_health{well}); });
    spawn_reporter(*node, {given_, which_ == program::server, console_, handlers_,
                           api_ ? &*api_ : nullptr, progress_});
    supervise({*node, tags, tags_file_ ? &*tags_file_ : nullptr, handlers_, log()});
    health.stop();
    detail::tell_exit(tags, caf::exit_reason::user_shutdown);
    if (api_)
      api_->stop();
    return progress_.status;
  }

private:
  spdlog::logger& log() const { return *console_.logger(); }

  void check_settings() {
    auto refuse = [this](const char* flag, const std::string& cause) {
      throw std::invalid_argument(with_origin(cause, flag, given_));
    };
    if (given_.member.client && !given_.health.command.empty())
      refuse("health-check",
             "invalid health check: a client is in no view, so it has no health; give none");
    if (given_.member.client && !given_.tags_file.empty())
      refuse("tags-file",
             "invalid tags file: a client is in no view, so it has no tags; give none");
    if (!given_.tags_file.empty())
      tags_file_.emplace(given_.tags_file);
  }

  /// Returns 0 after the wait.
  int next_signal(std::chrono::seconds wait) const {
    const timespec limit{wait.count(), 0};
    return std::max(sigtimedwait(&signals_, nullptr, &limit), 0);
  }

  /// Tries `step` until what it lacks is there, as an address or a name is not yet at boot. Returns
  /// false if the agent is told to stop before.
  template <class Step>
  bool when_host_is_ready(Step step) {
    std::string cause;
    for (std::string logged; true;) {
      try {
        return step(), true;
      } catch (const detail::host_not_ready& problem) {
        cause = problem.what();
      } catch (const detail::option_not_ready& problem) {
        cause = problem.what();
      } catch (const detail::option_error& problem) {
        throw std::invalid_argument(
            with_origin(problem.what(), flag_for(problem.name, which_), given_));
      }
      if (std::exchange(logged, cause) != cause)
        log().warn("waiting for the network: " + cause);
      if (auto number = next_signal(1s); number == SIGINT || number == SIGTERM)
        return false;
    }
  }

  /// Before joining, so that a mistake costs the cluster no view change.
  void open_http() {
    try {
      if (given_.http)
        api_.emplace(
            *given_.http, given_.http_token,
            given_.serf.is_on ? "" : "give one with --http-token-file (rapid keygen makes one)");
    } catch (const std::runtime_error& problem) {
      if (given_.given.contains("http"))
        throw;
      why_no_http_ = problem.what();
    }
    if (api_)
      console_.tap([this](log_line line) { api_->publish(std::move(line)); });
  }

  membership start_member(caf::actor_system& system, const tag_map& tags, bool well) const {
    auto wanted = options_on_this_host(given_);
    wanted.tags = tags;
    wanted.logger = console_.logger();
    wanted.well = well;
    return detail::start_process(
        system, wanted, {which_ == program::server, given_.serf.is_on, given_.serf.wrap_storage});
  }

  void announce(const membership& node, const tag_keeper& tags) {
    if (given_.serf.greeting)
      given_.serf.greeting(node, api_ && !api_->is_loopback(), console_);
    log().info("listening as " + to_string(node.address()));
    if (!why_no_http_.empty())
      log().warn("going on without HTTP: " + why_no_http_);
    if (api_) {
      api_->start({node, tags, &handlers_.counts()});
      log().info("the dashboard is at " + api_->url());
    }
  }

  void supervise(const reload_targets& running) {
    const auto& actor = running.node.actor();
    // A reload changes its copy, which the reporter does not read.
    auto current = given_;
    address_watch watch{given_, running.node.address(),
                        api_ ? std::optional{api_->bound()} : std::nullopt};
    auto give_up_at = steady_clock::now() + given_.serf.join_patience;
    auto may_give_up = given_.serf.join_patience > 0s;
    for (auto is_leaving = false; !progress_.has_ended;) {
      may_give_up = may_give_up && !progress_.has_had_company;
      auto number = next_signal(watch.is_needed() || may_give_up ? address_watch::gap : 24h);
      if (number == SIGHUP && !is_leaving)
        reload(which_, read_, current, running);
      if (number == 0 && !is_leaving) {
        auto trouble = watch.check(progress_.has_company);
        if (may_give_up && !progress_.has_had_company && steady_clock::now() >= give_up_at)
          trouble = "no seed has answered in time";
        if ((is_leaving = trouble.has_value()))
          abandon(actor, *trouble);
      }
      if (number != SIGINT && number != SIGTERM)
        continue;
      if (std::exchange(is_leaving, true))
        std::_Exit(128 + number);
      if (!(number == SIGINT ? given_.serf.leaves_on_interrupt : given_.serf.leaves_on_terminate))
        std::_Exit(failure);
      log().info("leaving; a second signal exits at once");
      detail::tell(actor, leave{});
    }
  }

  /// It tries to leave, but nobody may hear that any more.
  void abandon(const membership_actor& actor, const std::string& cause) {
    log().error(cause + "; exiting, to be started again");
    progress_.status = failure;
    detail::tell(actor, leave{});
    if (next_signal(2s); !progress_.has_ended)
      detail::tell_exit(actor, caf::exit_reason::kill);
  }

  program which_;
  const settings_source& read_;
  const settings given_;
  sigset_t signals_ = block_signals();
  console console_;
  handler_runner handlers_{log()};
  std::optional<tags_file> tags_file_;
  std::optional<api> api_;
  std::string why_no_http_;
  member_progress progress_;
};

} // namespace

exit_status run_agent(program which, const settings_source& read) {
  return agent{which, read}.run();
}

} // namespace rapid::command
