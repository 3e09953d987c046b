#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "rapid/member.hpp"

namespace rapid::detail {

using change_digest = basic_id<struct change_tag>;

struct removal {
  member_id id;
  removal_reason reason = removal_reason::failed;
  bool operator==(const removal&) const = default;
};

/// A lineage to join, and one of its members.
struct merge_target {
  lineage_id lineage;
  address contact;

  friend auto operator<=>(const merge_target&, const merge_target&) = default;
};

/// A step towards a merge with another lineage: to dissolve into it, or else to decide our weight.
struct merge_step {
  merge_target into;

  bool dissolves() const noexcept { return static_cast<bool>(into.lineage); }

  friend auto operator<=>(const merge_step&, const merge_step&) = default;
};

/// A server takes the place of another in the ensemble.
struct seating {
  std::uint32_t seat = 0;
  member server;

  bool operator==(const seating&) const = default;
};

/// The parts of a change that most changes lack.
struct change_extras {
  std::optional<merge_step> merge{};
  std::optional<seating> new_server{};
  /// Some member was sick when this was proposed.
  bool any_sick = false;
};

/// All that turns one configuration into the next. Immutable, and in canonical order (each list by
/// id), so that equal changes have equal digests.
class change {
public:
  change(std::vector<member> joins, std::vector<removal> removals, std::vector<member> updates,
         const change_extras& extra);

  const std::vector<member>& joins() const noexcept { return joins_; }
  const std::vector<removal>& removals() const noexcept { return removals_; }
  /// Members that stay, with their new tags.
  const std::vector<member>& updates() const noexcept { return updates_; }
  const std::optional<merge_step>& merge() const noexcept { return extra_.merge; }
  const std::optional<seating>& new_server() const noexcept { return extra_.new_server; }
  bool any_sick() const noexcept { return extra_.any_sick; }
  const change_digest& digest() const noexcept { return digest_; }

  /// The removal of that member, or null.
  const removal* removal_of(const member_id& id) const;

  /// An estimate, from above, of its size on the wire.
  std::size_t bytes() const noexcept { return bytes_; }

private:
  std::vector<member> joins_;
  std::vector<removal> removals_;
  std::vector<member> updates_;
  change_extras extra_;
  change_digest digest_;
  std::size_t bytes_ = 0;
};

using change_ptr = std::shared_ptr<const change>;

change_ptr make_change(std::vector<member> joins, std::vector<removal> removals = {},
                       std::vector<member> updates = {}, const change_extras& extra = {});

/// An estimate, from above, of a member's size on the wire.
std::size_t wire_bytes(const member& who);

} // namespace rapid::detail
