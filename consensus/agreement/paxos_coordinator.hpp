#pragma once

#include <map>
#include <optional>

#include "consensus/detection/proposal.hpp"
#include "consensus/protocol/paxos_messages.hpp"

namespace rapid::detail {

/// The coordinator of one classic ballot.
class paxos_coordinator {
public:
  paxos_coordinator(ballot number, member_index members)
      : number_(number), answered_(members), promised_(members), accepted_(members) {}

  const ballot& number() const noexcept { return number_; }

  /// Counts a promise for this ballot, once an acceptor.
  void record(const promise& answer);

  /// Counts an acceptance of this ballot, once an acceptor.
  void record(const accepted& answer);

  /// Fixes the ballot's value if the promises allow it. Returns whether this call did.
  ///
  /// A change that may have been chosen must be proposed again. Where only fast votes say so, more
  /// promises may show that it was not chosen; while `patient` is set, it waits for those. After
  /// that, if the change's body has not come and a quorum has promised without its holders, that
  /// quorum is used instead.
  ///
  /// If nothing binds the coordinator, it proposes `own`, with a quorum that is outside that cut
  /// and sees the same failures, and only if the next configuration has a quorum that has answered.
  /// With no cut, it proposes `otherwise` if anybody has voted, so that those votes cannot bind
  /// later.
  bool choose(const proposal& own, bool patient, const change_ptr& otherwise = nullptr);

  /// The value, once it is fixed.
  const change_ptr& value() const noexcept { return value_; }

  bool has_quorum() const { return is_classic_quorum(promised_); }

  /// Whether a quorum has promised, and no change can have been chosen before this ballot.
  bool is_free() const { return is_classic_quorum(promised_) && !binding_vote(); }

  bool is_decided() const { return value_ && is_classic_quorum(accepted_); }

  /// The change whose body the coordinator must propose and lacks, or false.
  change_digest wanted() const;

  /// Whether it would help to ask that acceptor again.
  bool awaits(member_index acceptor, const proposal& own) const;

private:
  /// Fast Paxos's rule. @pre a quorum has promised
  std::optional<std::pair<ballot, change_digest>> binding_vote() const;
  void count_vote(const promise& answer);
  void omit_holders_of(const change_digest& digest);
  bool has_backers(const proposal& own) const;
  bool endorses(const promise& answer, const proposal& own) const;

  ballot number_;
  std::map<member_index, promise> promises_;
  member_set answered_;
  member_set promised_; // Those of `answered_` whose promises are used.
  std::map<change_digest, member_index> fast_votes_;
  std::pair<ballot, change_digest> highest_classic_;
  std::map<change_digest, change_ptr> bodies_;
  change_ptr value_;
  member_set accepted_;
};

} // namespace rapid::detail
