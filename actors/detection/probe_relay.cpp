#include "actors/detection/probe_relay.hpp"

#include "actors/runtime/actor_state.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {
namespace {

class probe_relay_state : public actor_state<probe_relay> {
public:
  static constexpr const char* name = "rapid.probe_relay";

  probe_relay_state(birth start, member_id self)
      : actor_state(std::move(start)), id_(self), random_(machine().random()) {}

  behavior make_behavior() {
    return {
        [this](const installed& news) { config_ = news.config; },
        [this](const probe_indirectly& request) { ask_helpers(request); },
        [this](const inbound<wire::relay>& in) { pass_on(in.head().from, in.body()); },
    };
  }

private:
  void ask_helpers(const probe_indirectly& request) {
    std::vector<address> helpers;
    auto first = random_.below(config_->size());
    for (member_index n = 0; n < config_->size() && helpers.size() < options().indirect_probes;
         ++n) {
      const auto& who = (*config_)[static_cast<member_index>((first + n) % config_->size())];
      if (who.id() != id_ && who.id() != request.subject)
        helpers.push_back(who.address());
    }
    count(counter::indirect_probes);
    wire().send(helpers, *config_,
                wire::relay{wire::relay_leg::to_helper, id_, request.subject, request.nonce});
  }

  void pass_on(const address& from, wire::relay probe) {
    using enum wire::relay_leg;
    std::optional<member_index> next;
    if (probe.leg == to_helper)
      next = config_->find(probe.subject);
    else if (probe.leg == to_subject && probe.subject == id_)
      next = config_->find(from);
    else if (probe.leg == from_subject)
      next = config_->find(probe.observer);
    probe.leg = static_cast<wire::relay_leg>(static_cast<int>(probe.leg) + 1);
    if (next)
      wire().send((*config_)[*next].address(), *config_, probe);
  }

  member_id id_;
  random_source random_;
  configuration_ptr config_;
};

} // namespace

probe_relay spawn_probe_relay(caf::actor_system& system, const context_ptr& shared,
                              member_id self) {
  return spawn_state<probe_relay_state>(system, shared, self);
}

} // namespace rapid::detail
