#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "rapid/member.hpp"

namespace rapid {

namespace detail {
class configuration;
struct maker;
} // namespace detail

/// The last view that a reformed lineage had of the one before it.
struct fork_point {
  /// The lineage that lost its quorum.
  lineage_id lineage;
  /// That view's epoch. Members that were out of reach may have gone on from there.
  std::uint64_t epoch = 0;

  /// Compares both fields.
  bool operator==(const fork_point&) const = default;
};

/// Who is in the cluster. An immutable value, cheap to copy. Any two members that hold a view of
/// one lineage and epoch hold the same view.
class view {
public:
  /// Makes the view of nothing: no members, and epoch 0.
  view() = default;

  /// The chain of views that this one belongs to.
  lineage_id lineage() const noexcept;

  /// The place in the lineage: 1 for the first view, and one more with each change.
  std::uint64_t epoch() const noexcept;

  /// The id of this view.
  config_id id() const noexcept;

  /// The id of the view before. False for the first of a lineage.
  config_id parent_id() const noexcept;

  /// Where the lineage came from, if a reform founded it.
  std::optional<fork_point> forked_from() const noexcept;

  /// The members, oldest first, in the same order everywhere. Valid while a copy of the view lives.
  std::span<const member> members() const noexcept;

  /// How many members there are.
  std::size_t size() const noexcept { return members().size(); }

  /// The member with that id, or null. Valid while a copy of the view lives.
  const member* find(const member_id& id) const;

private:
  friend struct detail::maker;
  explicit view(std::shared_ptr<const detail::configuration> config) noexcept
      : config_(std::move(config)) {}

  std::shared_ptr<const detail::configuration> config_;
};

/// A member that is no longer in the view.
struct removed_member {
  /// The member as it last was.
  rapid::member member;
  /// Why it went. `failed` where the decision that removed it is not known here.
  removal_reason reason = removal_reason::failed;
};

/// A view, and how it differs from the last one that this subscriber got. In a subscriber's first,
/// every member has joined. After a long absence or a rejoin, the epoch may jump.
struct view_change {
  /// The new view.
  rapid::view view;
  /// The members that are new.
  std::vector<member> joined;
  /// The members that are gone.
  std::vector<removed_member> removed;
  /// The members whose tags changed, with the new tags.
  std::vector<member> updated;
};

} // namespace rapid
