#pragma once

#include <sstream>

#include <caf/make_message.hpp>

#include "actors/patterns/directory.hpp"
#include "actors/runtime/remote/caf_port.hpp"

/// The one message between meshes: the sender's whole `member_entry`. It has only CAF's built-in
/// types, so applications need not register any. Another layout would take another atom.
namespace rapid::detail {

inline caf::message write_entry(const member_id& from, const member_id& to,
                                const member_entry& entry) {
  std::vector<std::string>
      descriptions; // The name, and the interface, with a zero after each part.
  std::vector<caf::actor> actors;
  for (const auto& [name, each] : entry.names) {
    auto& text = descriptions.emplace_back(name + '\0');
    for (const auto& signature : each.interface)
      text += signature + '\0';
    actors.push_back(each.actor);
  }
  return caf::make_message(mesh_v1_tag, from.high, from.low, to.high, to.low, entry.settled,
                           std::move(descriptions), std::move(actors));
}

/// A handler for that message, which calls `take(from, to, entry)`.
template <class Take>
auto on_entry(Take take) {
  return
      [take](mesh_v1_atom, std::uint64_t from_high, std::uint64_t from_low, std::uint64_t to_high,
             std::uint64_t to_low, std::uint64_t settled,
             const std::vector<std::string>& descriptions, const std::vector<caf::actor>& actors) {
        member_entry entry{{}, settled};
        for (std::size_t i = 0; i < std::min(descriptions.size(), actors.size()); ++i) {
          std::istringstream parts{descriptions[i]};
          std::string name;
          if (!actors[i] || !std::getline(parts, name, '\0'))
            continue;
          auto& each = entry.names[name] = {actors[i], {}};
          for (std::string signature; std::getline(parts, signature, '\0');)
            each.interface.insert(signature);
        }
        take(member_id{from_high, from_low}, member_id{to_high, to_low}, std::move(entry));
      };
}

} // namespace rapid::detail
