#include "command/agent/reporter.hpp"

#include <unistd.h>

#include <csignal>

#include <caf/event_based_actor.hpp>

#include "actors/runtime/replay_group.hpp"
#include "command/agent/handler_calls.hpp"

namespace rapid::detail {

/// From the handlers' thread.
struct query_run {
  std::uint64_t ticket = 0;
  command::handler_reply reply;
};

} // namespace rapid::detail

namespace rapid::command {
namespace {

class reporter final : public caf::event_based_actor {
public:
  reporter(caf::actor_config& config, membership node, const report_targets* to)
      : event_based_actor(config), node_(std::move(node)), to_(*to), events_(to->given.events),
        rejoins_(to->given.member.rejoin && !to->is_server) {}

  void on_exit() override {
    askers_.clear();
    node_.reset();
  }

private:
  caf::behavior make_behavior() override {
    detail::follow(this, *node_);
    node_->events().join(this);
    detail::tell(node_->broadcaster(), serve_queries{caf::actor_cast<query_handler>(ctrl())});
    monitor(node_->actor());
    detail::on_down(this, [this, kept = caf::actor{this}](const auto&, const caf::error& reason) {
      end(reason);
    });
    return {[this](const view_change& change) { on_view(change); },
            [this](const status& latest) { on_status(latest); },
            [this](const user_event& event) { on_event(event); },
            [this](const query& asked) { return on_query(asked); },
            [this](const detail::query_run& run) {
              auto asker = std::move(askers_.extract(run.ticket).mapped());
              if (run.reply.problem.empty())
                asker.deliver(query_answer{run.reply.output});
              else
                asker.deliver(make_error(errc::refused, run.reply.problem));
            }};
  }

  spdlog::logger& log() const { return *to_.output.logger(); }

  void end(const caf::error& reason) {
    if (reason && to_.progress.status == success) {
      log().error("the member has died: " + describe(reason));
      to_.progress.status = failure;
    }
    to_.progress.has_ended = true;
    kill(getpid(), SIGUSR1);
    quit();
  }

  void on_view(const view_change& change) {
    auto is_new_lineage = std::exchange(lineage_, change.view.lineage()) != change.view.lineage();
    size_ = change.view.size();
    note_company();
    // HTTP is told first, here and below. Whoever hears of a view may at once ask for it there.
    if (to_.http != nullptr)
      to_.http->publish(change);
    if (events_ != event_detail::off)
      to_.output.print(view_event(change, events_ == event_detail::full));
    if (to_.given.serf.is_on)
      tell_handlers(log_as_serf(is_new_lineage ? without_returns(change) : change));
    else
      tell_handlers(change);
  }

  const view_change& log_as_serf(const view_change& change) const {
    for (const auto& [who, reason] : change.removed)
      log().info("EventMember{}: {} {}", reason == removal_reason::left ? "Leave" : "Failed",
                 who.name(), who.address().host());
    for (const auto& who : change.joined)
      log().info("EventMemberJoin: {} {}", who.name(), who.address().host());
    for (const auto& who : change.updated)
      log().info("EventMemberUpdate: {}", who.name());
    return change;
  }

  void tell_handlers(const view_change& change) const {
    if (const auto* self = change.view.find(own_.id))
      to_.handlers.submit(change, *self);
    else if (to_.given.member.client)
      to_.handlers.submit(change, {own_.id, node_->address(), to_.given.member.name});
  }

  void on_status(const status& latest) {
    own_ = latest;
    note_company();
    auto event = status_events_.next(latest.state);
    if (to_.http != nullptr)
      to_.http->publish(latest, event);
    if (event && events_ != event_detail::off)
      to_.output.print(line_of({{"event", *event}}));
    if (latest.state == member_state::evicted && !rejoins_) {
      to_.progress.status = evicted;
      detail::tell(node_->actor(), rapid::leave{});
    }
  }

  void note_company() const {
    auto is_alone = size_ < 2 && !to_.given.member.client && to_.given.member.ensemble.empty();
    to_.progress.has_company = own_.state == member_state::member && !is_alone;
    to_.progress.has_had_company = to_.progress.has_had_company || to_.progress.has_company;
  }

  void on_event(const user_event& event) const {
    log().info("received the event " + event.name);
    to_.handlers.submit({"user", event.name, event.payload, event.time});
    if (to_.http != nullptr)
      to_.http->publish(event);
  }

  caf::delegated<query_answer> on_query(const query& asked) {
    log().info("received the query " + asked.name);
    askers_[++last_ticket_] = make_response_promise();
    to_.handlers.submit({"query", asked.name, asked.payload, asked.time,
                         [self = address(), ticket = last_ticket_](handler_reply reply) {
                           detail::tell(caf::actor_cast<caf::actor>(self),
                                        detail::query_run{ticket, std::move(reply)});
                         }});
    return {};
  }

  std::optional<membership> node_;
  report_targets to_;
  event_detail events_;
  bool rejoins_;
  status own_;
  status_events status_events_;
  lineage_id lineage_;
  std::size_t size_ = 0;
  std::map<std::uint64_t, caf::response_promise> askers_;
  std::uint64_t last_ticket_ = 0;
};

} // namespace

void spawn_reporter(const membership& node, const report_targets& to) {
  node.actor().home_system().spawn<reporter>(node, &to);
}

} // namespace rapid::command
