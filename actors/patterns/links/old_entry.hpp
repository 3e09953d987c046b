#pragma once

#include <sstream>

#include "actors/patterns/directory.hpp"
#include "actors/runtime/link_messages.hpp"

namespace rapid::detail {

/// The one message between the patterns of release 0.1.0: all that its sender offers, and up to
/// which epoch it has settled.
struct old_entry {
  member_id from;
  member_id to;
  std::uint64_t settled = 0;
  /// With `plain` and `interface` alone.
  offer_map offers{};
  caf::actor sender{};
};

inline caf::message write_old_entry(const member_id& from, const member_id& to,
                                    const directory& own) {
  string_list descriptions; // The entry and the interface, with a zero after each part.
  std::vector<caf::actor> actors;
  for (const auto& [entry, each] : *own.offers) {
    if (!each.plain)
      continue;
    auto& text = descriptions.emplace_back(entry + '\0');
    for (const auto& signature : each.interface)
      text += signature + '\0';
    actors.push_back(each.plain);
  }
  return caf::make_message(old_entry_atom{}, from.high, from.low, to.high, to.low, own.settled,
                           std::move(descriptions), std::move(actors));
}

/// A handler of `self` for that message, which calls `take(old_entry)`.
template <class Take>
auto on_old_entry(caf::scheduled_actor* self, Take take) {
  return [self, take](old_entry_atom, std::uint64_t from_high, std::uint64_t from_low,
                      std::uint64_t to_high, std::uint64_t to_low, std::uint64_t settled,
                      const string_list& descriptions, const std::vector<caf::actor>& actors) {
    old_entry told{{from_high, from_low}, {to_high, to_low}, settled};
    told.sender = caf::actor_cast<caf::actor>(self->current_sender());
    for (std::size_t i = 0; i < std::min(descriptions.size(), actors.size()); ++i) {
      std::istringstream parts{descriptions[i]};
      std::string entry;
      if (!actors[i] || !std::getline(parts, entry, '\0'))
        continue;
      auto& each = told.offers[entry] = {nullptr, actors[i]};
      for (std::string signature; std::getline(parts, signature, '\0');)
        each.interface.insert(signature);
    }
    if (told.sender)
      take(std::move(told));
  };
}

} // namespace rapid::detail
