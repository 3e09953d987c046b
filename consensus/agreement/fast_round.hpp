#pragma once

#include "consensus/agreement/events.hpp"
#include "consensus/agreement/vote_tally.hpp"
#include "consensus/mechanisms/gossip.hpp"
#include "topology/overlay.hpp"

namespace rapid::detail {

/// The leaderless fast round of one configuration (paper, section 4.3). Each voter votes for its
/// own cut, the votes are gossiped as bitmaps, and a change with over three quarters of them is
/// decided. Unlike in the paper, a voter may withhold its vote; see `may_vote`. And votes
/// first travel up a tree, which takes a tenth of the packets; see `should_collect`.
///
/// Invariants: a voter votes at most once, and never after it has closed the round, which it does
/// before its first classic promise. It votes only for a change whose body it holds, and for a
/// leave only once `leave_check` has passed it.
class fast_round : public gossip {
public:
  /// `past` is what a server had on disk for this configuration.
  fast_round(environment given, position place, voting_record past = {})
      : gossip(std::move(given), std::move(place), &wire::digests::votes), past_(std::move(past)),
        tally_(config().voter_count()) {
    RAPID_INVARIANT(place_.voter < config().voter_count());
  }

  void on(const started&) {
    if (past_.fast_vote())
      cast(past_.fast_vote());
    if (past_.has_closed_fast_round())
      phase_ = closed{vote()};
    if (!is<open>(phase_))
      advance(true);
  }

  void on(const cut_changed& news) {
    status_.standing = news.standing;
    has_asked_stayers_ = false;
    advance(true);
  }

  void on(const stayers_answered& news) {
    if (may_vote() && news.change == status_.standing.change->digest())
      cast(status_.standing.change);
    advance();
  }

  void on(const doubt_changed& news) {
    in_doubt_ = news.in_doubt;
    advance();
  }

  void on(const close_round&) {
    phase_ = closed{vote()};
    tell(round_closed{vote()});
    advance();
  }

  void on(const inbound<wire::votes>& in) {
    // Once no change can win, more gossip would only crowd out the classic round.
    if (tally_.is_lost())
      return;
    for (const auto& bitmap : in.body().list)
      note(tally_.merge(bitmap), counter::dropped_proposals_full);
    advance();
  }

  void on(const difference_seen& sign) {
    note(sign);
    advance();
  }

  void on(const wake&) { advance(); }

private:
  struct open {};
  struct voted {
    change_ptr vote;
  };
  struct closed {
    /// May be null.
    change_ptr vote;
  };

  change_ptr vote() const {
    if (const auto* done = std::get_if<closed>(&phase_))
      return done->vote;
    return is<voted>(phase_) ? std::get<voted>(phase_).vote : nullptr;
  }

  /// A vote cannot be withdrawn, and may still bind a coordinator after a partition has healed. So
  /// none is cast for a cut too large to win this round, nor for failures by a member that may be
  /// the faulty one itself.
  bool may_vote() const {
    const auto& own = status_.standing;
    return is<open>(phase_) && own.change && !(in_doubt_ && own.failure_digest != 0)
           && config().voter_count() - own.absent.size() >= fast_quorum(config().voter_count());
  }

  void cast(const change_ptr& change) {
    RAPID_INVARIANT(is<open>(phase_) && change != nullptr);
    emit(stop_confirming{wire::about(config())});
    phase_ = voted{change};
    tally_.vote(change->digest(), place_.voter);
    note(merge_outcome::changed, counter::dropped_proposals_full);
  }

  void advance(bool cut_is_new = false) {
    if (may_vote() && !status_.standing.stayers)
      cast(status_.standing.change);
    else if (may_vote() && !std::exchange(has_asked_stayers_, true))
      tell(check_stayers{place_, status_.standing});
    auto own = vote();
    if (own)
      persist(voting_record{own});
    update_digest();
    auto winnable = !is<closed>(phase_) && tally_.winnable(status_.standing.absent);
    if (cut_is_new || winnable != status_.winnable || (own && !status_.voted)) {
      status_.winnable = winnable;
      status_.voted = own != nullptr;
      tell(status_);
    }
    if (has_decided_ || decide(own) || decide(status_.standing.change))
      return;
    review_collecting();
    // A voter that lacks the winner's body gossips on, and hears the decision from one that has it.
    spread();
    wake_at(pace_.next_step());
  }

  /// The tree's root decides, and the others hear that decision. So the change must fit a datagram.
  /// Among a few voters the tree saves nothing, and rival changes need all to see all votes.
  bool should_collect() const {
    constexpr member_index few_voters = 16;
    const auto& own = status_.standing.change;
    return config().voter_count() > few_voters && !is<closed>(phase_) && tally_.proposals() == 1
           && !tally_.winner() && (!own || wire::fits_a_datagram(*own));
  }

  /// Once collecting has failed, gossip sends all votes, as none has been taken for it yet.
  void review_collecting() {
    if (is_gossiping_ || tally_.proposals() == 0)
      return;
    collect_until_ = std::min(collect_until_, now() + times().collect_time());
    is_gossiping_ = !should_collect() || now() >= collect_until_;
    if (is_gossiping_)
      pace_.note_change(now());
    else
      wake_at(collect_until_);
  }

  bool decide(const change_ptr& body) {
    if (!body || tally_.winner() != body->digest())
      return false;
    count(counter::fast_decisions);
    tell(decided{{config().id(), body}});
    return has_decided_ = true;
  }

  void send_changes() override {
    auto absent = [this](auto i) { return status_.standing.absent.contains(i); };
    if (is_gossiping_)
      send_in_batches<wire::votes>(voter_peers(config(), place_.voter, random_, absent),
                                   tally_.take_changes());
    else if (auto above = collector_of(config(), place_.voter, absent))
      send_table(*above);
  }

  void send_table(const address& peer) override {
    send_in_batches<wire::votes>({peer}, tally_.all());
  }

  std::uint32_t digest() const override { return tally_.digest(); }

  voting_record past_;
  std::variant<open, voted, closed> phase_;
  vote_tally tally_;
  fast_round_status status_;
  instant collect_until_ = instant::max();
  bool is_gossiping_ = false;
  bool in_doubt_ = false;
  bool has_asked_stayers_ = false; // About the standing cut.
  bool has_decided_ = false;       // In any phase, since others' votes can decide without ours.
};

} // namespace rapid::detail
