#include "actors/membership/diagnostics_collector.hpp"

#include <deque>

#include "actors/io/actor_state.hpp"
#include "consensus/detection/alert_table.hpp"
#include "rapid/error.hpp"

namespace rapid::detail {
namespace {

constexpr std::size_t max_remembered_removals = 256;

diagnostics::alert readable(const alert& about, const configuration& config) {
  const auto& subject = subject_of(about, config);
  auto observers = config.observers(subject.id());
  auto scaled = config.rules().scaled_to(observers.size());
  diagnostics::alert result{
      subject,       number(config.at()), {}, scaled.l, scaled.h, about.joiner.has_value(),
      about.leaving, about.is_sick()};
  for (std::size_t slot = 0; slot < about.sequences.size(); ++slot)
    if (about.stands(slot))
      result.reporters.push_back(slot < observers.size()
                                     ? config[observers[slot]]
                                     : config.servers()[slot - observers.size()]);
  return result;
}

class diagnostics_collector_state : public actor_state<diagnostics_collector> {
public:
  static constexpr const char* name = "rapid.diagnostics_collector";

  using actor_state::actor_state;

  behavior make_behavior() {
    return {
        [this](const diagnose& task) -> caf::result<diagnostics> {
          if (askers_.size() == max_waiting_requests)
            return refuse_request();
          askers_.push_back(self()->make_response_promise());
          if (askers_.size() == 1)
            begin(task);
          return caf::delegated<diagnostics>{};
        },
        [this](const edge_listed& edge) {
          if (edge.serial != serial_ || askers_.empty())
            return;
          if (edge.edges > 0)
            found_.subjects.push_back(
                {edge.subject, edge.round_trip, edge.health.silent, edge.health.faulty});
          has_edges_ = found_.subjects.size() == edge.edges;
          answer_if_complete();
        },
        [this](const alerts_listed& list) { record(list); },
        // The actors that were asked may have ended with their configuration.
        on_wake([this] { now() >= deadline_ ? answer() : wake_at(deadline_); }),
    };
  }

private:
  void begin(const diagnose& task) {
    found_ = {};
    if (!task.config)
      return answer();
    found_.silent = task.silent;
    found_.servers = task.config->servers();
    if (task.config->find(task.self))
      for (auto i : task.config->observers(task.self))
        found_.observers.push_back((*task.config)[i]);
    has_edges_ = has_alerts_ = false;
    tell(task.observer, list_edges{self(), ++serial_});
    tell(task.broadcaster, list_alerts{self()});
    deadline_ = now() + times().resend();
    wake_at(deadline_);
  }

  void record(const alerts_listed& list) {
    if (!list.ended_by)
      found_.pending.clear();
    for (const auto& about : list.alerts) {
      if (!list.ended_by && (about.reports() > 0 || about.leaving || about.is_sick()))
        found_.pending.push_back(readable(about, *list.config));
      else if (list.ended_by
               && list.ended_by->removal_of(subject_of(about, *list.config).id()) != nullptr)
        removals_.push_back(readable(about, *list.config));
    }
    while (removals_.size() > max_remembered_removals)
      removals_.pop_front();
    has_alerts_ = has_alerts_ || !list.ended_by;
    answer_if_complete();
  }

  void answer_if_complete() {
    if (has_edges_ && has_alerts_)
      answer();
  }

  void answer() {
    std::ranges::sort(found_.subjects, {}, [](const auto& x) { return x.subject.address(); });
    found_.removals.assign(removals_.begin(), removals_.end());
    for (auto& asker : std::exchange(askers_, {}))
      asker.deliver(found_);
    found_ = {};
  }

  std::vector<caf::response_promise> askers_;
  diagnostics found_;
  std::deque<diagnostics::alert> removals_;
  std::uint64_t serial_ = 0;
  instant deadline_{};
  bool has_edges_ = false;
  bool has_alerts_ = false;
};

} // namespace

diagnostics_collector spawn_diagnostics_collector(caf::actor_system& system,
                                                  const context_ptr& shared) {
  return spawn_state<diagnostics_collector_state>(system, shared);
}

} // namespace rapid::detail
