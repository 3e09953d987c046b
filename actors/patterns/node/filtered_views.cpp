#include "actors/patterns/node/filtered_views.hpp"

#include "actors/runtime/messaging.hpp"
#include "actors/runtime/replay_group.hpp"
#include "consensus/leases/hosts.hpp"
#include "rapid/patterns.hpp"

namespace rapid::detail {

namespace {

std::vector<member> only_in(const std::vector<member>& these, const std::vector<member>& others) {
  std::set<member_id> known;
  for (const auto& who : others)
    known.insert(who.id());
  std::vector<member> result;
  std::ranges::copy_if(these, std::back_inserter(result),
                       [&](const member& x) { return !known.contains(x.id()); });
  return result;
}

} // namespace

actor_group make_filtered_views(caf::actor_system& system, const membership& member,
                                const std::string& tag) {
  auto group = caf::make_counted<replay_group>(system, "rapid.views." + tag);
  system.spawn<caf::hidden>([group, member, tag](caf::event_based_actor* self) -> caf::behavior {
    member.views().join(self);
    self->monitor(member.actor());
    on_down(self, [self](const auto&...) { self->quit(); });
    self->attach_functor([group] { group->stop(); });
    auto last = std::make_shared<std::optional<std::vector<rapid::member>>>();
    return {[group, tag, last](const view_change& change) {
      std::vector<rapid::member> now;
      std::ranges::copy_if(change.view.members(), std::back_inserter(now),
                           [&](const auto& x) { return carries(x, tag); });
      if (*last == now)
        return;
      auto before = std::exchange(*last, now).value_or(std::vector<rapid::member>{});
      group->publish(caf::make_message(patterns::filtered_view{
                         change.view, now, only_in(now, before), only_in(before, now)}),
                     [whole = change.view, now] {
                       return caf::make_message(patterns::filtered_view{whole, now, now, {}});
                     });
    }};
  });
  return group->handle();
}

} // namespace rapid::detail
