#include "actors/ensemble/crier.hpp"

#include "actors/runtime/actor_state.hpp"
#include "topology/overlay.hpp"

namespace rapid::detail {
namespace {

class crier_state : public actor_state<crier> {
public:
  static constexpr const char* name = "rapid.crier";

  crier_state(birth start, seat place, receiver<suspicion> patrol)
      : actor_state(std::move(start)), place_(std::move(place)), patrol_(std::move(patrol)) {}

  behavior make_behavior() {
    return {
        [this](const suspicion& news) {
          tell(patrol_, news);
          reinforce_ = news.reinforce;
          cry(news.probe);
        },
        on_wake([this] { cry({}); }),
    };
  }

private:
  /// A call to reinforce lapses unless it is repeated, so its end needs no packet.
  void cry(const std::vector<member_id>& probe) {
    const auto& config = *place_.config;
    if (!probe.empty() && now() >= next_sweep_) {
      next_sweep_ = now() + times().probe_interval / 2;
      wire().send(audience(config, place_.voter), config, wire::suspects{.sweep = true});
    }
    std::map<member_index, wire::suspects> calls;
    for (const auto& id : probe)
      for (auto i : config.observers(id))
        calls[i].probe.push_back(id);
    auto repeats = now() >= next_repeat_;
    for (const auto& id : reinforce_)
      for (auto i : config.observers(id))
        if (repeats || calls.contains(i))
          calls[i].reinforce.push_back(id);
    for (const auto& [i, call] : calls)
      wire().send(config[i].address(), config, call);
    if (reinforce_.empty())
      return;
    next_repeat_ = repeats ? now() + times().probe_interval / 2 : next_repeat_;
    wake_at(next_repeat_);
  }

  seat place_;
  receiver<suspicion> patrol_;
  std::vector<member_id> reinforce_;
  instant next_sweep_{};
  instant next_repeat_{};
};

} // namespace

crier spawn_crier(caf::actor_system& system, const context_ptr& shared, seat place,
                  receiver<suspicion> patrol) {
  return spawn_state<crier_state>(system, shared, std::move(place), std::move(patrol));
}

} // namespace rapid::detail
