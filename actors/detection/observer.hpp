#pragma once

#include "actors/detection/edge_monitor.hpp"
#include "actors/io/machine_actor.hpp"
#include "consensus/detection/observation.hpp"

namespace rapid::detail {

/// Keeps an `edge_monitor` on each subject, and turns their reports into this process's alerts.
using observer = receiver<rewired<observe>, inbound<wire::ack>, inbound<wire::hint>, edge_report,
                          subject_missed, change_stalled, suspicion, quorum_report,
                          inbound<wire::suspects>, inbound<wire::relay>, list_edges, wake>;

struct observer_state : machine_actor<observer, observation, "rapid.observer"> {
  using machine_actor::on;

  /// `relay` is null unless probes are also sent indirectly.
  observer_state(setup given, receiver<probe_indirectly> relay)
      : machine_actor(std::move(given), {}), relay_(std::move(relay)) {}

  void start() {
    on_down(self(), [this](const caf::actor_addr&, const caf::error& reason) {
      if (reason != caf::exit_reason::user_shutdown)
        self()->quit(caf::sec::runtime_error);
    });
    wiring()
        .call<for_edge>([this](const for_edge& mail) {
          std::visit([&](const auto& x) { tell(*monitors_.at(mail.subject), x); }, mail.event);
        })
        .call<edge_assignment>([this](const edge_assignment& task) { start_edge(task); })
        .call<keep_edges>([this](const keep_edges& list) {
          decltype(monitors_) kept;
          for (const auto& id : list.subjects)
            kept.insert(monitors_.extract(id));
          monitors_.swap(kept);
        });
    machine_actor::start();
  }

  void on(const list_edges& request) {
    if (monitors_.empty())
      tell(request.reply_to, edge_listed{request.serial});
    for (const auto& [id, monitor] : monitors_)
      tell(*monitor, list_edges{request.reply_to, request.serial, monitors_.size()});
  }

private:
  void start_edge(const edge_assignment& task) {
    auto to =
        outlets{}.to<edge_report, subject_missed>(observer{self()}).to<probe_indirectly>(relay_);
    monitors_[task.subject.id()] = {
        *self(), spawn_state<edge_monitor_state>(self()->system(), shared_context(), to, task)};
  }

  receiver<probe_indirectly> relay_;
  std::map<member_id, child<edge_monitor>> monitors_;
};

} // namespace rapid::detail
