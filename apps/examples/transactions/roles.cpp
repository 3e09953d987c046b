#include "roles.hpp"

#include <set>

namespace transactions {

using namespace std::chrono_literals;
using rapid::portable::mail; // On CAF 1.x alone, write self->mail(…).

sequencer::behavior_type run_sequencer(sequencer::pointer, const rapid::patterns::instance& own) {
  // Each instance has a range of its own, above those of all before it.
  auto next =
      std::make_shared<std::uint64_t>(own.token.epoch << 44U | own.token.serial % 4096 << 32U);
  say("sequencer starts at " + std::to_string(*next));
  return {[token = own.token, next](caf::get_atom) -> caf::result<fencing_token, std::uint64_t> {
    return {token, (*next)++};
  }};
}

data_server::behavior_type run_data_server(data_server::pointer self,
                                           const rapid::membership& member, bool verbose) {
  auto fence = std::make_shared<fencing_token>();
  return {[=](const std::string&, const fencing_token& token,
              std::uint64_t serial) -> caf::result<bool> {
    auto accept = [=] {
      if (verbose)
        say((token >= *fence ? "accepted " : "refused ") + std::to_string(serial));
      return token >= *fence && (*fence = token, true);
    };
    if (token.lineage == fence->lineage)
      return accept();
    // The server follows the lineage that its own member is in, and refuses all others.
    auto answer = self->make_response_promise<bool>();
    mail(self, rapid::get_view{})
        .request(member.actor(), 5s)
        .then(
            [=](const rapid::view& latest) mutable {
              if (latest.lineage() != fence->lineage)
                *fence = {latest.lineage()};
              answer.deliver(accept());
            },
            [=](const caf::error& error) mutable { answer.deliver(error); });
    return answer;
  }};
}

caf::behavior run_client(caf::event_based_actor* self, const rapid::patterns::node& node,
                         caf::timespan gap) {
  auto serials = node.singleton<sequencer>("sequencer", "sequencer=yes");
  auto servers = node.router<data_server>("data", "role=data", rapid::patterns::routing::by_key);
  auto committed = std::make_shared<std::uint64_t>(0);
  auto again = [=] {
    if (gap == 0s)
      mail(self, caf::put_atom_v).send(self);
    else
      mail(self, caf::put_atom_v).delay(gap).send(self);
  };
  auto back_off = [=](const caf::error&) { mail(self, caf::put_atom_v).delay(10ms).send(self); };
  again();
  mail(self, caf::tick_atom_v).delay(1s).send(self);
  return {
      [=](caf::put_atom) {
        mail(self, caf::get_atom_v)
            .request(serials, caf::infinite)
            .then(
                [=](const fencing_token& token, std::uint64_t serial) {
                  mail(self, "row " + std::to_string(serial % 100), token, serial)
                      .request(servers, caf::infinite)
                      .then(
                          [=](bool accepted) {
                            *committed += accepted ? 1 : 0;
                            again();
                          },
                          back_off);
                },
                back_off);
      },
      [=](caf::tick_atom) {
        say("committed " + std::to_string(*committed));
        mail(self, caf::tick_atom_v).delay(1s).send(self);
      },
  };
}

} // namespace transactions
