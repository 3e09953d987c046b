#pragma once

#include <chrono>
#include <deque>
#include <optional>

#include "consensus/leases/hosts.hpp"
#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// Tells when this member may start the instances that a view gives it. A view is *clear* once no
/// other member can still run an instance by an earlier one: either all have said so, or their
/// leases have run out since a quorum confirmed that view.
class handover {
public:
  /// `wait` is the lease, with a margin for the drift of clocks.
  handover(member_id self, std::chrono::nanoseconds wait) : self_(self), wait_(wait) {}

  /// Returns false if that is not the next view, and so nothing is known of the ones between.
  bool add(const view& latest);

  void note_settled(const member_id& who, std::uint64_t epoch);

  /// A quorum held the latest view.
  void note_confirmed(instant now);

  /// Returns when time alone could clear another view.
  std::optional<instant> review(instant now);

  /// The last clear view, and all after it. An instance may start where all of them place it.
  std::vector<view> views() const;

  bool has_clear_view() const noexcept { return clear_.has_value(); }
  bool is_clear() const noexcept { return stages_.empty(); }

  /// Up to this epoch, no member that was removed still runs an instance.
  std::uint64_t accounted_for() const;

private:
  struct stage {
    rapid::view view;
    /// Null if that is not known.
    std::optional<std::vector<member_id>> removed;
    std::optional<instant> confirmed_at{};
  };

  bool has_settled(const member_id& who, std::uint64_t epoch) const;
  bool are_removed_gone(const stage& each) const;

  member_id self_;
  std::chrono::nanoseconds wait_;
  std::optional<view> clear_;
  std::deque<stage> stages_;
  std::map<member_id, std::uint64_t> settled_;
};

} // namespace rapid::detail
