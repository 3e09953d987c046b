#pragma once

#include "actors/detection/diagnostic_queries.hpp"
#include "actors/io/machine_actor.hpp"
#include "actors/runtime/child.hpp"
#include "actors/runtime/custom_monitor.hpp"
#include "consensus/detection/edge.hpp"

namespace rapid::detail {

/// Probes one subject for as long as the edge lasts, and runs the application's monitor of it.
using edge_monitor = receiver<inbound<wire::ack>, inbound<wire::relay>, lifeline_end, probe_now,
                              watch_closely, rouse_edge, turn, reinforce_edge, forget_edge,
                              policy_verdict, verdict, list_edges, wake>;

struct edge_monitor_state : machine_actor<edge_monitor, edge, "rapid.edge_monitor"> {
  using machine_actor::machine_actor;
  using machine_actor::on;

  void start() {
    wiring().call<open_lifeline>([this](auto) {
      lifeline_ = packets().open_lifeline(machine().subject().address(), self());
    });
    if (options().policy || options().monitor)
      wire_custom_monitor();
    machine_actor::start();
  }

  void on(const verdict& latest) { on(monitor_verdict{latest.faulty}); }

  void on(const list_edges& request) {
    tell(request.reply_to, edge_listed{request.serial, request.edges, machine().subject(),
                                       machine().round_trip(), machine().health()});
  }

private:
  void wire_custom_monitor() {
    on_down(self(), [this](const caf::actor_addr& who, const caf::error& reason) {
      if (who == *monitor_)
        on(custom_monitor_ended{describe(reason)});
    });
    wiring()
        .call<start_custom_monitor>([this](auto) { start_monitor(); })
        .call<stop_custom_monitor>([this](auto) { monitor_ = {}; })
        .call<probe_result>([this](const probe_result& result) { pass_to_monitor(result); });
  }

  void start_monitor() {
    auto function = options().policy ? as_monitor(options().policy) : options().monitor->start;
    auto run_aside = [host = shared_context()->platform](std::function<void()> work) {
      return host->run_aside(std::move(work));
    };
    monitor_ = {*self(), spawn_custom_monitor(self()->system(), run_aside, function,
                                              {machine().subject(), self()})};
  }

  monitor_function as_monitor(const verdict_policy& policy) const {
    return [policy, owner = receiver<policy_verdict>{self()}](auto*, const monitored_edge&) {
      return caf::behavior{[owner, own = policy](const probe_result& result) mutable {
        tell(owner, policy_verdict{own(result)});
      }};
    };
  }

  /// The request has no timeout, since the edge notices by itself when a monitor hangs.
  void pass_to_monitor(const probe_result& result) {
    auto has_read = [this, asked = (*monitor_).address()] {
      if (asked == *monitor_)
        on(custom_monitor_has_read{});
    };
    ask(self(), *monitor_, caf::infinite, result, has_read,
        [has_read](const caf::error&) { has_read(); });
  }

  child<caf::actor> monitor_;
  transport::lifeline lifeline_;
};

} // namespace rapid::detail
