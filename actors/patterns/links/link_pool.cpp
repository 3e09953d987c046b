#include "actors/patterns/links/link_pool.hpp"

#include "actors/patterns/links/link.hpp"
#include "actors/patterns/links/old_link.hpp"

namespace rapid::detail {

caf::actor link_pool::to(const member_id& peer) {
  const std::lock_guard lock{mutex_};
  return find_or_make(peer);
}

caf::actor link_pool::callee_on(const member_id& who, const std::string& entry,
                                const directory& own) {
  if (who != own.self)
    return to(who);
  const auto* found = own.find_offer(entry);
  return found == nullptr ? nullptr : found->callee;
}

caf::actor link_pool::find_or_make(const member_id& peer) {
  if (auto found = links_.find(peer); found != links_.end())
    return found->second;
  const auto* who = seen_.view.find(peer);
  if (who == nullptr || peer == seen_.self || !carries(*who, port_tag))
    return nullptr;
  link_task task{seen_.self, incarnation_, *who};
  if (!is_old(*who))
    return links_[peer] = spawn_link(shared, std::move(task));
  // In release 0.1.0 the younger dials. The members are in the order of their age.
  const auto* self = seen_.view.find(seen_.self);
  task.yields = self != nullptr && self < who;
  return links_[peer] = spawn_old_link(shared, std::move(task));
}

void link_pool::close() {
  std::map<member_id, caf::actor> last; // Released after the lock, since a link may end with that.
  const std::lock_guard lock{mutex_};
  seen_ = {};
  last.swap(links_);
}

void link_pool::follow(const directory& latest) {
  const std::lock_guard lock{mutex_};
  auto is_same = std::exchange(incarnation_, latest.incarnation) == latest.incarnation;
  seen_ = latest;
  std::erase_if(links_, [&](const auto& each) {
    if (is_same && latest.view.find(each.first) != nullptr)
      return false;
    tell(each.second, peer_removed{is_same && std::ranges::count(latest.left, each.first) > 0});
    return true;
  });
  // A member of release 0.1.0 expects a link to every other, and hears of its handovers on that.
  if (!shared->is_client())
    for (const auto& who : latest.view.members())
      if (is_old(who))
        find_or_make(who.id());
}

} // namespace rapid::detail
