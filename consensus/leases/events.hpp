#pragma once

#include "consensus/leases/hosts.hpp"

namespace rapid::detail {

/// This member's id and view. The view is empty while it has none.
struct view_seen {
  member_id self;
  rapid::view view;
  /// Who has left gracefully in the change that led here.
  std::vector<member_id> left{};

  /// Whether nothing has been missed since `before`.
  bool follows(const view_seen& before) const {
    return self == before.self && before.view.epoch() > 0 && view.parent_id() == before.view.id();
  }

  /// Such a member has stopped its instances before it asked to go. One of release 0.1.0 does that
  /// afterwards.
  bool has_left_clean(const member& who) const {
    return !is_old(who) && std::ranges::find(left, who.id()) != left.end();
  }
};

/// This member hosts a name, and so needs a lease.
struct lease_needed {};

/// A wait can begin only once a quorum has held the view of that epoch, so even a member that hosts
/// nothing needs one grant for it.
struct confirmation_needed {
  std::uint64_t epoch = 0;
};

/// Instances may work until then, and a quorum has held the view of that epoch.
struct lease_renewed {
  instant until;
  std::uint64_t epoch = 0;
};

/// The lease has lapsed for so long that the instances must end.
struct lease_lost {};

/// No member that was removed up to this epoch still runs an instance.
struct departures_over {
  std::uint64_t epoch = 0;
};

/// A member of release 0.1.0 runs no instance that this epoch puts elsewhere, and knows that none
/// of those removed up to this epoch does.
struct old_member_settled {
  member_id who;
  std::uint64_t epoch = 0;
};

// -- what members ask each other, over their links ------------------------------------------------

struct member_question {
  enum class topic {
    /// For how long may I work by the view of `epoch`, if my lease is `lease`?
    lease,
    /// For how long can those who were removed up to `epoch` still work?
    departures,
    /// Once you have the view of `epoch`: which of your instances are still stopping?
    release,
    /// What do you run?
    census,
  };

  topic about = topic::lease;
  std::uint64_t epoch = 0;
  duration lease{};
  /// For `release`: the answer may wait until fewer than so many are. With 0 it does not.
  std::size_t fewer_than = 0;
};

/// A question that gets no answer counts as answered with no.
struct member_answer {
  bool yes = false;
  /// For `lease`: a quorum answers, but is deciding a change.
  bool is_changing = false;
  duration span{};
  std::vector<std::string> keys{};
};

/// The member may be this one. The number is random, since several machines share one actor.
struct ask_member {
  member_id to;
  std::uint64_t number = 0;
  member_question what;
};

struct member_answered {
  std::uint64_t number = 0;
  member_answer what;
};

struct member_asked {
  std::uint64_t ticket = 0;
  member_question what;
};

/// Each ticket gets exactly one.
struct answer_member {
  std::uint64_t ticket = 0;
  member_answer what{};
};

} // namespace rapid::detail
