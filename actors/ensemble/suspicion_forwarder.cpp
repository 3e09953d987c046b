#include "actors/ensemble/suspicion_forwarder.hpp"

#include "actors/io/actor_state.hpp"
#include "topology/overlay.hpp"

namespace rapid::detail {
namespace {

class suspicion_forwarder_state : public actor_state<suspicion_forwarder> {
public:
  static constexpr const char* name = "rapid.suspicion_forwarder";

  suspicion_forwarder_state(setup start, position place, receiver<suspicion> member_sampler)
      : actor_state(std::move(start)), place_(std::move(place)),
        member_sampler_(std::move(member_sampler)) {}

  behavior make_behavior() {
    return {
        [this](const suspicion& news) {
          tell(member_sampler_, news);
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
      packets().send(members_told_by(config, place_.voter), config, wire::suspects{.sweep = true});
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
      packets().send(config[i].address(), config, call);
    if (reinforce_.empty())
      return;
    next_repeat_ = repeats ? now() + times().probe_interval / 2 : next_repeat_;
    wake_at(next_repeat_);
  }

  position place_;
  receiver<suspicion> member_sampler_;
  std::vector<member_id> reinforce_;
  instant next_sweep_{};
  instant next_repeat_{};
};

} // namespace

suspicion_forwarder spawn_suspicion_forwarder(caf::actor_system& system, const context_ptr& shared,
                                              position place, receiver<suspicion> member_sampler) {
  return spawn_state<suspicion_forwarder_state>(system, shared, std::move(place),
                                                std::move(member_sampler));
}

} // namespace rapid::detail
