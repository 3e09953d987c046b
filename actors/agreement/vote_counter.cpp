#include "actors/agreement/vote_counter.hpp"

#include "actors/io/actor_state.hpp"
#include "consensus/agreement/vote_tally.hpp"
#include "consensus/mechanisms/batches.hpp"
#include "consensus/mechanisms/gossip_pace.hpp"
#include "topology/overlay.hpp"

namespace rapid::detail {
namespace {

class vote_counter_state : public actor_state<vote_counter> {
public:
  static constexpr const char* name = "rapid.vote_counter";

  vote_counter_state(setup start, position place, receiver<fast_round_status> fallback,
                     receiver<decided> installer)
      : actor_state(std::move(start)), place_(std::move(place)), fallback_(std::move(fallback)),
        installer_(std::move(installer)), tally_(config().voter_count()), pace_(times()),
        random_(platform().random()) {}

  behavior make_behavior() {
    auto past = place_.book->inherited();
    closed_ = past.has_closed_fast_round();
    if (past.fast_vote())
      cast(past.fast_vote());
    if (closed_ || vote_)
      advance(true);
    return {
        [this](const cut_changed& news) {
          status_.standing = news.standing;
          advance(true);
        },
        [this](const doubt_changed& news) {
          in_doubt_ = news.in_doubt;
          advance();
        },
        [this](const close_round& request) {
          closed_ = true;
          tell(request.reply_to, round_closed{vote_});
          advance();
        },
        [this](const inbound<wire::votes>& in) {
          // A lost round has had its last gossip. More would only crowd out the fallback.
          if (tally_.is_lost())
            return;
          for (const auto& bitmap : in.body().list)
            note(tally_.merge(bitmap));
          advance();
        },
        [this](const difference_seen& sign) {
          if (tally_.digest() != 0)
            pace_.note_difference(sign.peer, now());
          advance();
        },
        on_wake([this] { advance(); }),
    };
  }

private:
  const configuration& config() const { return *place_.config; }

  void note(merge_outcome outcome) {
    if (outcome == merge_outcome::changed) {
      pace_.note_change(now());
      packets().set_digest(wire::about(config()), &wire::digests::votes, tally_.digest());
    } else if (outcome == merge_outcome::senseless) {
      count(counter::dropped_senseless);
    } else if (outcome == merge_outcome::full) {
      count(counter::dropped_proposals_full);
      packets().set_digest(wire::about(config()), &wire::digests::votes,
                           tally_.digest()); // The round may be lost now.
    }
  }

  /// A vote outlives the trouble that caused it. So none is cast for a cut too large to win this
  /// round, nor for failures by a member that may be the faulty one itself.
  bool may_vote() const {
    const auto& own = status_.standing;
    return !closed_ && !vote_ && own.change && !(in_doubt_ && own.failure_digest != 0)
           && config().voter_count() - own.absent.size() >= fast_quorum(config().voter_count());
  }

  void cast(change_ptr vote) {
    vote_ = std::move(vote);
    tally_.vote(vote_->digest(), place_.voter);
    note(merge_outcome::changed);
  }

  void advance(bool cut_is_new = false) {
    if (may_vote() && place_.book->keep({status_.standing.change}))
      cast(status_.standing.change);
    auto winnable = !closed_ && tally_.winnable(status_.standing.absent);
    if (cut_is_new || winnable != status_.winnable || (vote_ && !status_.voted)) {
      status_.winnable = winnable;
      status_.voted = vote_ != nullptr;
      tell(fallback_, status_);
    }
    if (!announced_)
      announce_winner();
    if (!announced_)
      gossip();
  }

  /// A member that lacks the winner's body gossips on, and hears the decision from one that has it.
  void announce_winner() {
    auto winner = tally_.winner();
    for (const auto& body : {vote_, status_.standing.change}) {
      if (!announced_ && body && winner == body->digest()) {
        announced_ = true;
        count(counter::fast_decisions);
        tell(installer_, decided{{config().id(), body}});
      }
    }
  }

  void gossip() {
    if (pace_.take_round(now())) {
      auto absent = [this](auto i) { return status_.standing.absent.contains(i); };
      send(voter_peers(config(), place_.voter, random_, absent), tally_.take_changes());
    }
    if (auto peer = pace_.take_repair(now(), random_)) {
      count(counter::repairs_sent);
      send({*peer}, tally_.all());
    }
    wake_at(pace_.next_step());
  }

  void send(const std::vector<address>& peers, std::vector<vote_bitmap> list) {
    for (auto& batch : batches(std::move(list), [](const auto& x) { return x.bits.size() + 28; }))
      packets().send(peers, config(), wire::votes{std::move(batch)});
  }

  position place_;
  receiver<fast_round_status> fallback_;
  receiver<decided> installer_;
  vote_tally tally_;
  gossip_pace pace_;
  random_source random_;
  fast_round_status status_;
  change_ptr vote_;
  bool closed_ = false;
  bool in_doubt_ = false;
  bool announced_ = false;
};

} // namespace

vote_counter spawn_vote_counter(caf::actor_system& system, const context_ptr& shared,
                                position place, receiver<fast_round_status> fallback,
                                receiver<decided> installer) {
  return spawn_state<vote_counter_state>(system, shared, std::move(place), std::move(fallback),
                                         std::move(installer));
}

} // namespace rapid::detail
