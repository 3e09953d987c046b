#include "actors/detection/edge_monitor.hpp"

#include <caf/event_based_actor.hpp>

#include "actors/runtime/actor_state.hpp"
#include "actors/runtime/child.hpp"
#include "actors/runtime/custom_monitor.hpp"
#include "consensus/detection/edge_prober.hpp"
#include "rapid/error.hpp"

namespace rapid::detail {
namespace {

/// A guest with so many probes unread counts as hung.
constexpr int max_unread_probes = 2;

/// After which a guest that has failed is started again.
constexpr int probes_without_guest = 60;

monitor_function as_monitor(const verdict_policy& policy, const receiver<judged>& edge) {
  return [=](caf::event_based_actor* self, const monitored_edge&) {
    return caf::behavior{[self, edge, own = policy](const probe_result& probe) mutable {
      self->send(edge, judged{own(probe)});
    }};
  };
}

class edge_monitor_state : public actor_state<edge_monitor> {
public:
  static constexpr const char* name = "rapid.edge_monitor";

  edge_monitor_state(birth start, edge_assignment edge)
      : actor_state(std::move(start)), edge_(std::move(edge)), built_in_(options().detector),
        prober_(times(), edge_.first_probe, static_cast<edge_prober::nonce>(machine().random()),
                [this](const probe_result& probe) { return consult(probe); }) {}

  behavior make_behavior() {
    self()->set_down_handler([this](const caf::down_msg& down) {
      if (down.source == *guest_)
        dismiss_guest("has ended: " + rapid::describe(down.reason));
      act();
    });
    invite_guest();
    act(prober_.advance(now()));
    return {
        [this](const inbound<wire::ack>& in) {
          if (in.body().stranger)
            prober_.answered_by_stranger(in.body().echo.nonce);
          else
            note(prober_.answered(in.body().echo.nonce, now()));
          act();
        },
        [this](const inbound<wire::relay>& in) {
          prober_.answered(in.body().nonce, now());
          act();
        },
        [this](const refusal&) { act(prober_.refused(now())); },
        [this](const probe_now&) { act(prober_.probe_now(now())); },
        [this](const reinforce_edge& order) {
          prober_.verdict().reinforce(order.on);
          act();
        },
        [this](const forget_edge& order) {
          prober_.forget();
          edge_.generation = order.generation;
          reported_ = {};
          act(prober_.probe_now(now()));
        },
        [this](const judged& word) {
          if (*guest_)
            prober_.verdict().judge(word.faulty);
          act();
        },
        [this](const verdict& word) {
          prober_.verdict().object(word.faulty && *guest_);
          act();
        },
        [this](const list_edges& request) {
          tell(request.reply_to,
               edge_listed{request.serial, request.edges, edge_.subject, round_trip_, reported_});
        },
        on_wake([this] { act(prober_.advance(now())); }),
    };
  }

private:
  /// The built-in policy sees every probe, so that it is ready to take over.
  bool consult(probe_result probe) {
    probe.interval = times().probe_interval;
    probe.subject = edge_.subject;
    auto faulty = built_in_(probe);
    if (*guest_ && unread_ == max_unread_probes)
      dismiss_guest("hangs");
    else if (guest_due_in_ > 0 && --guest_due_in_ == 0)
      invite_guest();
    if (!*guest_)
      return faulty;
    ++unread_;
    auto read = [this, guest = (*guest_).address()] { unread_ -= guest == *guest_ ? 1 : 0; };
    self()
        ->request(*guest_, caf::infinite, probe)
        .then([read] { read(); }, [read](const caf::error&) { read(); });
    return options().policy && prober_.verdict().health().unfit; // Until the guest has spoken.
  }

  void invite_guest() {
    auto start = options().policy ? as_monitor(options().policy, self()) : options().monitor;
    unread_ = 0;
    if (start)
      guest_ = {*self(), spawn_custom_monitor(self()->system(), shared_context()->machine, start,
                                              {edge_.subject, self()})};
  }

  void dismiss_guest(const std::string& what) {
    guest_ = {};
    guest_due_in_ = probes_without_guest;
    prober_.verdict().object(false);
    count(counter::monitors_failed);
    if (log().may_repeat("monitor", now()))
      log().error("the application's monitor of " + to_string(edge_.subject.address()) + " " + what
                  + "; the built-in detector stands in, and it is tried again after "
                  + std::to_string(probes_without_guest) + " probes");
  }

  void note(std::optional<duration> round_trip) {
    if (!round_trip)
      return;
    round_trip_ = round_trip;
    count(counter::round_trips);
    count(counter::round_trip_microseconds, *round_trip / std::chrono::microseconds{1});
  }

  void act(std::optional<edge_prober::nonce> probe = std::nullopt) {
    if (probe)
      wire().probe(edge_.subject, *probe, wire::probe_purpose::edge);
    if (probe && prober_.is_retrying())
      tell(edge_.probe_relay, probe_indirectly{edge_.subject.id(), *probe});
    if (auto health = prober_.verdict().health(); health != reported_) {
      if (!reported_.faulty && prober_.verdict().reinforced())
        count(counter::reinforcements);
      reported_ = health;
      tell(edge_.observer, edge_report{edge_.subject.id(), health, edge_.generation});
    }
    wake_at(prober_.next_step());
  }

  edge_assignment edge_;
  verdict_policy built_in_;
  edge_prober prober_;
  edge_health reported_;
  std::optional<duration> round_trip_;
  child<caf::actor> guest_;
  int unread_ = 0;
  int guest_due_in_ = 0;
};

} // namespace

edge_monitor spawn_edge_monitor(caf::actor_system& system, const context_ptr& shared,
                                edge_assignment edge) {
  return spawn_state<edge_monitor_state>(system, shared, std::move(edge));
}

} // namespace rapid::detail
