#pragma once

#include "consensus/protocol/timing.hpp"
#include "rapid/view.hpp"
#include "topology/tag_text.hpp"

namespace rapid::detail {

// A member that runs the patterns says so in its tags, since all agree on those.

/// CAF's port.
inline constexpr std::string_view port_tag = "rapid.port";
/// Its `lease_terms`. Release 0.1.0 lacks it.
inline constexpr std::string_view lease_tag = "rapid.lease";
/// Names the wire format of the member's actor framework, unless that is the first that we ran on.
inline constexpr std::string_view wire_tag = "rapid.wire";
/// The `mark_of` each name that it hosts, with commas between. With more than `max_marks` it is
/// `*`, and the member counts as a host of every name.
inline constexpr std::string_view hosts_tag = "rapid.hosts";
inline constexpr std::size_t max_marks = 128;
/// It is about to leave, and takes no more keys.
inline constexpr std::string_view leaving_tag = "rapid.leaving";

/// The lease of release 0.1.0, unless its program has set another.
inline constexpr std::chrono::seconds default_lease{3};

/// In place of an epoch, for a member that has stopped all its instances for good.
inline constexpr std::uint64_t settled_for_good = ~std::uint64_t{0};

/// For how long a member's instances can work on after a view has put them elsewhere.
struct lease_terms {
  duration lease{};
  /// What a member that stays in the view may add, for them to finish.
  duration stop{};
};

struct own_terms {
  lease_terms stated;
  /// The one lease that members of release 0.1.0 take everybody to have.
  duration equal_lease{};
};

/// The value of `lease_tag`: both in milliseconds, as in `1000,5000`.
std::string to_tag(const lease_terms& terms);

lease_terms terms_of(const member& who, const own_terms& own);

/// What it takes to be sure that such a span is over on another machine. Clocks may differ in rate
/// by a tenth, and a handler that has just begun needs a moment.
duration with_margin(duration span);

/// A short hash that stands for a hosted name in `hosts_tag`.
std::string mark_of(std::string_view entry);

/// The value of `hosts_tag`.
std::string to_tag(const std::vector<std::string>& entries);

bool has_mark(const member& who, std::string_view mark);

/// Every member carries the empty tag.
inline bool carries(const member& who, std::string_view tag) {
  return tag.empty() || has_tag(who.tags(), tag);
}

/// Whether it runs the patterns of release 0.1.0, which does not say what it hosts.
inline bool is_old(const member& who) {
  return carries(who, port_tag) && !carries(who, lease_tag);
}

inline bool has_old_member(const view& all) {
  return std::ranges::any_of(all.members(), is_old);
}

/// The members that run the patterns and carry the tag, oldest first.
std::vector<member> hosts_of(const view& all, std::string_view tag);

/// Those that may have run an instance before this view: all but the ones that joined with it.
std::span<const member> former_members_of(const view& all);

/// Whether no instance can be from before this view.
inline bool is_first_ever(const view& all) {
  return all.epoch() == 1 && !all.forked_from();
}

} // namespace rapid::detail
