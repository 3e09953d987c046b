#include "actors/detection/edge_monitor.hpp"

#include "actors/runtime/actor_state.hpp"
#include "consensus/edge_prober.hpp"

namespace rapid::detail {
namespace {

class edge_monitor_state : public actor_state<edge_monitor> {
public:
  static constexpr const char* name = "rapid.edge_monitor";

  edge_monitor_state(birth start, edge_assignment edge)
      : actor_state(std::move(start)), edge_(std::move(edge)),
        prober_(times(), edge_.first_probe, static_cast<edge_prober::nonce>(machine().random())) {}

  behavior make_behavior() {
    act(prober_.advance(now()));
    return {
        [this](const inbound<wire::ack>& in) {
          if (in.body().stranger)
            prober_.answered_by_stranger(in.body().echo.nonce);
          else
            prober_.answered(in.body().echo.nonce, now());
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
        on_wake([this] { act(prober_.advance(now())); }),
    };
  }

private:
  void act(std::optional<edge_prober::nonce> probe = std::nullopt) {
    if (probe)
      wire().probe(edge_.subject, *probe, wire::probe_purpose::edge);
    if (auto health = prober_.verdict().health(); health != reported_) {
      if (!reported_.faulty && prober_.verdict().reinforced())
        count(counter::reinforcements);
      reported_ = health;
      tell(edge_.observer, edge_report{edge_.subject.id(), health, edge_.generation});
    }
    wake_at(prober_.next_step());
  }

  edge_assignment edge_;
  edge_prober prober_;
  edge_health reported_;
};

} // namespace

edge_monitor spawn_edge_monitor(caf::actor_system& system, const context_ptr& shared,
                                edge_assignment edge) {
  return spawn_state<edge_monitor_state>(system, shared, std::move(edge));
}

} // namespace rapid::detail
