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
    /// Once you have the view of `epoch`: which of these `keys` have no instance that is stopping?
    release,
    /// What do you run?
    census,
    /// Under the placement of `epoch`: give me the states of these `keys`, or say that you have
    /// none.
    states,
  };

  static constexpr std::size_t max_keys = 1024;

  topic about = topic::lease;
  std::uint64_t epoch = 0;
  duration lease{};
  /// The answer may wait until there is news of one of them.
  std::vector<std::string> keys{};

  // The rest is for `states`.
  member_id asker{};
  /// The keys whose states the asker has now.
  std::vector<std::string> taken{};
  /// It wants any that are its own, and not only those of `keys`.
  bool wants_all = false;
};

/// One key's state on its way to its owner.
struct parcel {
  std::string key;
  std::string bytes;
};

/// A question that gets no answer counts as answered with no.
struct member_answer {
  bool yes = false;
  /// For `lease`: a quorum answers, but is deciding a change.
  bool is_changing = false;
  duration span{};
  /// For `release` and `states`: those of the asked keys that this member is done with.
  std::vector<std::string> keys{};
  /// Likewise: it is done with all of the asker's keys.
  bool is_done = false;
  /// For `states`: and with those of all other members.
  bool is_clean = false;
  std::vector<parcel> parcels{};
  /// The member has nothing that takes such questions.
  bool is_unknown = false;
};

/// Another member waits for these instances to end.
struct keys_awaited {
  std::vector<std::string> keys;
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
