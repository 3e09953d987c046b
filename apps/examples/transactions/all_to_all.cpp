#include <algorithm>

#include "roles.hpp"

namespace transactions {

using namespace std::chrono_literals;
using rapid::portable::mail; // On CAF 1.x alone, write self->mail(…).

namespace {

bool has_tag(const rapid::member& who, const std::string& key, const std::string& value) {
  auto found = who.tags().find(key);
  return found != who.tags().end() && found->second == value;
}

} // namespace

caf::behavior run_all_to_all(caf::event_based_actor* self, const rapid::membership& member,
                             const rapid::patterns::node& node) {
  auto candidates = std::make_shared<std::map<rapid::member_id, caf::actor>>();
  auto set_tag = [=](const std::string& key, const std::string& value) {
    rapid::portable::send_to(member.actor(), rapid::add_tags{{{key, value}}});
  };
  if (auto error = node.register_actor("detector", caf::actor{self}))
    self->quit(error);
  member.views().join(self);
  mail(self, caf::tick_atom_v).delay(5s).send(self);
  return {
      [=](const rapid::view_change& change) {
        auto all = change.view.members();
        std::erase_if(*candidates,
                      [&](const auto& x) { return change.view.find(x.first) == nullptr; });
        for (const auto& who : all) {
          if (!has_tag(who, "role", "sequencer"))
            continue;
          if (!candidates->contains(who.id()))
            candidates->emplace(who.id(), node.lookup("detector", who.id()));
          auto accused = std::ranges::any_of(
              all, [&](const auto& x) { return has_tag(x, "suspects", to_string(who.id())); });
          if (who.address() == member.address())
            set_tag("sequencer", accused ? "no" : "yes");
        }
      },
      // A complaint lasts for one round, and the accused then gets another chance.
      [=](caf::tick_atom) {
        set_tag("suspects", "");
        for (const auto& [id, candidate] : *candidates)
          mail(self, caf::ping_atom_v)
              .request(candidate, 2s)
              .then([](caf::pong_atom) {},
                    [=, id = id](const caf::error&) { set_tag("suspects", to_string(id)); });
        mail(self, caf::tick_atom_v).delay(5s).send(self);
      },
      [](caf::ping_atom) { return caf::pong_atom_v; },
  };
}

} // namespace transactions
