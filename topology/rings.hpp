#pragma once

#include <optional>
#include <span>
#include <vector>

#include "rapid/member.hpp"

namespace rapid::detail {

/// A member's place in its configuration. The oldest has 0.
using member_index = std::uint32_t;

inline constexpr member_index no_index = ~member_index{0};

/// K pseudo-random orders of one list of members. Only indices are stored, so each call takes the
/// list that the rings were built for.
class rings {
public:
  using member_list = std::span<const member>;

  rings(member_list members, std::size_t count);

  /// The rings of the next list, without sorting again. `moved` maps each old index to its new one
  /// or to `no_index`; the members from `first_new` on are joiners.
  rings(const rings& old, member_list members, std::span<const member_index> moved,
        member_index first_new);

  std::size_t count() const noexcept { return orders_.size(); }

  std::span<const member_index> order(std::size_t ring) const { return orders_[ring]; }

  std::optional<member_index> find(member_list members, const member_id& id) const;

  /// The distinct members that precede `subject`, one a ring, whether it is a member or a joiner.
  std::vector<member_index> observers(member_list members, const member_id& subject) const;

  /// The members that have `observer` among their observers.
  std::vector<member_index> subjects(member_list members, member_index observer) const;

  /// The member `steps` after `from` on one ring.
  member_index after(member_list members, std::size_t ring, member_index from,
                     std::size_t steps) const;

  bool operator==(const rings&) const = default;

private:
  std::vector<member_index> first_observers(member_list members, const member_id& subject,
                                            member_index self, std::size_t wanted) const;
  std::size_t position(member_list members, std::size_t ring, const member_id& id) const;

  std::vector<std::vector<member_index>> orders_;
};

} // namespace rapid::detail
