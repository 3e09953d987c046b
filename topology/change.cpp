#include "topology/change.hpp"

#include <algorithm>

#include "topology/hasher.hpp"

namespace rapid::detail {

change::change(std::vector<member> joins, std::vector<removal> removals,
               std::vector<member> updates, const change_extras& extra)
    : joins_(std::move(joins)), removals_(std::move(removals)), updates_(std::move(updates)),
      extra_(extra) {
  hasher hash{"rapid change"};
  for (auto* list : {&joins_, &updates_}) {
    std::ranges::sort(*list, {}, &member::id);
    hash.add(list->size());
    for (const auto& who : *list) {
      hash.add(who);
      bytes_ += wire_bytes(who);
    }
  }
  std::ranges::sort(removals_, {}, &removal::id);
  hash.add(removals_.size());
  for (const auto& gone : removals_)
    hash.add(gone.id).add(gone.reason == removal_reason::left ? 1U : 0U);
  if (merge())
    hash.add(merge()->into.lineage).add(to_string(merge()->into.contact));
  if (new_server())
    hash.add("seat").add(new_server()->seat).add(new_server()->server);
  if (any_sick())
    hash.add("ailing"); // The text is part of the digest, and so of the protocol.
  bytes_ +=
      22 * removals_.size() + (merge() ? 42 : 0) + (new_server() ? 48 : 0) + (any_sick() ? 2 : 0);
  digest_ = hash.finish<change_digest>();
}

const removal* change::removal_of(const member_id& id) const {
  auto found = std::ranges::lower_bound(removals_, id, {}, &removal::id);
  return found != removals_.end() && found->id == id ? &*found : nullptr;
}

change_ptr make_change(std::vector<member> joins, std::vector<removal> removals,
                       std::vector<member> updates, const change_extras& extra) {
  return std::make_shared<const change>(std::move(joins), std::move(removals), std::move(updates),
                                        extra);
}

std::size_t wire_bytes(const member& who) {
  std::size_t bytes = 26 + who.address().ip().size() + (who.has_name() ? who.name().size() + 3 : 0);
  for (const auto& [key, value] : who.tags())
    bytes += key.size() + value.size() + 9;
  return bytes;
}

} // namespace rapid::detail
