#pragma once

#include "consensus/detection/events.hpp"
#include "consensus/protocol/machine.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {

/// Carries indirect probes and their answers, as the observer, the helper or the subject. The paper
/// has none. It remembers nothing about a probe, and sends only to members, so nobody can aim it at
/// a third party.
class probe_relaying : public machine {
public:
  probe_relaying(environment given, member_id self)
      : machine(std::move(given)), id_(self), random_(random()) {}

  void on(const installed& news) { config_ = news.config; }

  void on(const probe_indirectly& request) {
    std::vector<address> helpers;
    auto first = random_.below(config_->size());
    for (member_index n = 0; n < config_->size() && helpers.size() < options().indirect_probes;
         ++n) {
      const auto& who = (*config_)[static_cast<member_index>((first + n) % config_->size())];
      if (who.id() != id_ && who.id() != request.subject)
        helpers.push_back(who.address());
    }
    count(counter::indirect_probes);
    send(std::move(helpers), wire::about(*config_),
         wire::relay{wire::relay_leg::to_helper, id_, request.subject, request.nonce});
  }

  void on(const inbound<wire::relay>& in) {
    using enum wire::relay_leg;
    auto relayed = in.body();
    std::optional<member_index> next;
    if (relayed.leg == to_helper)
      next = config_->find(relayed.subject);
    else if (relayed.leg == to_subject && relayed.subject == id_)
      next = config_->find(in.head().from);
    else if (relayed.leg == from_subject)
      next = config_->find(relayed.observer);
    relayed.leg = static_cast<wire::relay_leg>(static_cast<int>(relayed.leg) + 1);
    if (next)
      send({(*config_)[*next].address()}, wire::about(*config_), relayed);
  }

private:
  member_id id_;
  random_source random_;
  configuration_ptr config_;
};

} // namespace rapid::detail
