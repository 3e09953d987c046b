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
struct heading {
  lineage_id lineage;
  address contact;

  friend auto operator<=>(const heading&, const heading&) = default;
};

/// A step towards a merge with another lineage: to dissolve into it, or else to decide our weight.
struct motion {
  heading into;

  bool dissolves() const noexcept { return static_cast<bool>(into.lineage); }

  friend auto operator<=>(const motion&, const motion&) = default;
};

/// A server takes the place of another in the ensemble.
struct seating {
  std::uint32_t seat = 0;
  member server;

  bool operator==(const seating&) const = default;
};

/// The parts of a change that most changes lack.
struct riders {
  std::optional<motion> moved{};
  std::optional<seating> seated{};
  /// Some member was sick when this was proposed.
  bool ailing = false;
};

/// All that turns one configuration into the next. Immutable, and in canonical order (each list by
/// id), so that equal changes have equal digests.
class change {
public:
  change(std::vector<member> joins, std::vector<removal> removals, std::vector<member> updates,
         const riders& extra);

  const std::vector<member>& joins() const noexcept { return joins_; }
  const std::vector<removal>& removals() const noexcept { return removals_; }
  /// Members that stay, with their new tags.
  const std::vector<member>& updates() const noexcept { return updates_; }
  const std::optional<motion>& moved() const noexcept { return extra_.moved; }
  const std::optional<seating>& seated() const noexcept { return extra_.seated; }
  bool ailing() const noexcept { return extra_.ailing; }
  const change_digest& digest() const noexcept { return digest_; }

  /// The removal of that member, or null.
  const removal* removal_of(const member_id& id) const;

  /// An estimate, from above, of its size on the wire.
  std::size_t bytes() const noexcept { return bytes_; }

private:
  std::vector<member> joins_;
  std::vector<removal> removals_;
  std::vector<member> updates_;
  riders extra_;
  change_digest digest_;
  std::size_t bytes_ = 0;
};

using change_ptr = std::shared_ptr<const change>;

change_ptr make_change(std::vector<member> joins, std::vector<removal> removals = {},
                       std::vector<member> updates = {}, const riders& extra = {});

/// An estimate, from above, of a member's size on the wire.
std::size_t wire_bytes(const member& who);

} // namespace rapid::detail
