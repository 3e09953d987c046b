#pragma once

#include "consensus/detection/events.hpp"
#include "consensus/protocol/machine.hpp"
#include "topology/overlay.hpp"

namespace rapid::detail {

/// With an ensemble, only the servers hear alerts (paper, section 5). So a server tells the
/// observers whom to probe at once and whom to reinforce. A call to reinforce lapses unless it is
/// repeated, so its end needs no packet.
class suspicion_forwarding : public machine {
public:
  suspicion_forwarding(environment given, position place)
      : machine(std::move(given)), place_(std::move(place)) {
    RAPID_INVARIANT(place_.is_server());
  }

  void on(const suspicion& news) {
    tell(news); // The server's own sampling wants it too.
    reinforce_ = news.reinforce;
    forward(news.probe);
  }

  void on(const wake&) { forward({}); }

private:
  void forward(const std::vector<member_id>& to_probe) {
    const auto& config = *place_.config;
    if (!to_probe.empty() && now() >= next_sweep_) {
      next_sweep_ = now() + times().sweep_gap();
      send(members_told_by(config, place_.voter), wire::about(config),
           wire::suspects{.sweep = true});
    }
    std::map<member_index, wire::suspects> calls;
    for (const auto& id : to_probe)
      for (auto i : config.observers(id))
        calls[i].probe.push_back(id);
    auto repeats = now() >= next_repeat_;
    for (const auto& id : reinforce_)
      for (auto i : config.observers(id))
        if (repeats || calls.contains(i))
          calls[i].reinforce.push_back(id);
    for (const auto& [i, call] : calls)
      send({config[i].address()}, wire::about(config), call);
    if (reinforce_.empty())
      return;
    next_repeat_ = repeats ? now() + times().reinforcement_life() / 4 : next_repeat_;
    wake_at(next_repeat_);
  }

  position place_;
  std::vector<member_id> reinforce_;
  instant next_sweep_{};
  instant next_repeat_{};
};

} // namespace rapid::detail
