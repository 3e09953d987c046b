#include "actors/agreement/paxos_fallback.hpp"

#include "actors/io/actor_state.hpp"
#include "consensus/agreement/ballot_schedule.hpp"
#include "consensus/agreement/paxos_acceptor.hpp"
#include "consensus/agreement/paxos_coordinator.hpp"

namespace rapid::detail {
namespace {

/// How many requests may wait while the fast round closes.
constexpr std::size_t max_waiting_ballots = 16;

class paxos_fallback_state : public actor_state<paxos_fallback> {
public:
  static constexpr const char* name = "rapid.paxos_fallback";

  paxos_fallback_state(setup start, position place, receiver<decided> installer)
      : actor_state(std::move(start)), place_(std::move(place)), installer_(std::move(installer)),
        schedule_(times(), platform().random()) {
    if (auto past = place_.book->inherited(); past.has_closed_fast_round()) {
      acceptor_.emplace(place_.voter, past);
      highest_ = past.promised;
    }
  }

  behavior make_behavior() {
    return {
        [this](const fast_round_at& link) { voter_ = link.voter; },
        [this](const fast_round_status& status) {
          if (status.standing.failure_digest != 0
              && status.standing.failure_digest != status_.standing.failure_digest)
            seek_backers();
          status_ = status;
          reschedule();
          advance();
        },
        [this](const round_closed& handover) {
          acceptor_.emplace(place_.voter, handover.vote);
          for (const auto& request : std::exchange(waiting_, {}))
            std::visit([this](const auto& in) { serve(in); }, request);
          advance();
        },
        [this](const inbound<prepare>& in) { serve(in); },
        [this](const inbound<promise>& in) { hear(in.body()); },
        [this](const inbound<accept>& in) {
          if (config().permits(*in.body().change))
            serve(in);
          else
            count(counter::dropped_senseless);
        },
        [this](const inbound<accepted>& in) { hear(in.body()); },
        [this](const inbound<outbid>& in) {
          note_ballot(in.body().promised);
          advance();
        },
        on_wake([this] { advance(); }),
    };
  }

private:
  struct attempt {
    paxos_coordinator coordinator;
    instant next_send;
    instant ends_at;
    std::optional<instant> quorum_at{};
    int sends = 0; // In the current phase.
  };

  const configuration& config() const { return *place_.config; }

  // -- as an acceptor ---------------------------------------------------------------------------

  void close_fast_round() {
    if (!std::exchange(closing_, true))
      tell(voter_, close_round{self()});
  }

  auto ask_of(paxos_acceptor& acceptor, const prepare& request) const {
    return acceptor.answer(request, status_.standing.failure_digest);
  }

  static auto ask_of(paxos_acceptor& acceptor, const accept& request) {
    return acceptor.answer(request);
  }

  /// Null, and nothing has changed, if the answer could not be written down.
  template <class Request>
  auto answer(const Request& request) {
    auto next = *acceptor_;
    std::optional reply{ask_of(next, request)};
    if (place_.book->keep(next.record()))
      acceptor_ = next;
    else
      reply.reset();
    return reply;
  }

  template <class Request>
  void serve(const inbound<Request>& in) {
    if (in.body().number.coordinator >= config().voter_count())
      return count(counter::dropped_senseless);
    if (!acceptor_) {
      if (waiting_.size() == max_waiting_ballots)
        return count(counter::dropped_ballots_full);
      waiting_.emplace_back(in);
      return close_fast_round();
    }
    if (auto reply = answer(in.body()))
      std::visit([&](const auto& body) { packets().send(in.head().from, config(), body); }, *reply);
    note_ballot(in.body().number);
    if constexpr (std::is_same_v<Request, accept>) {
      if (in.body().number == highest_ && std::exchange(in_second_phase_, highest_) != highest_)
        schedule_.give_way(highest_.round, now());
      reschedule();
    }
    advance();
  }

  // -- as a coordinator -------------------------------------------------------------------------

  void note_ballot(const ballot& seen) {
    if (seen <= highest_)
      return;
    highest_ = seen;
    if (attempt_)
      give_up();
    schedule_.give_way(seen.round, now());
  }

  /// A ballot is due for a cut that leaves a quorum, and for any vote that may have been chosen.
  void reschedule() {
    const auto& absent = status_.standing.absent;
    member_set rest{config().voter_count()};
    member_index rank = config().voter_count();
    for (member_index i = 0; i < config().voter_count(); ++i) {
      if (absent.contains(i))
        continue;
      rank = i == place_.voter ? rest.size() : rank;
      rest.insert(i);
    }
    auto due = (status_.standing.change && is_classic_quorum(rest))
               || (status_.voted && !vote_lapsed_) || (acceptor_ && acceptor_->has_accepted());
    schedule_.update(due, status_.winnable, rank, now());
  }

  /// Promises made before a cut of failures do not back it. The others find that cut at about the
  /// same time, and under a stream of joins it stands only for a moment, so ask again soon.
  void seek_backers() {
    if (!attempt_ || attempt_->coordinator.value())
      return;
    attempt_->sends = 0;
    attempt_->next_send = std::min(attempt_->next_send, now() + 3 * times().gossip_round());
  }

  template <class Answer>
  void hear(const Answer& reply) {
    if (attempt_) {
      attempt_->coordinator.record(reply);
      advance();
    }
  }

  void advance() {
    if (announced_)
      return;
    if (attempt_ && now() >= attempt_->ends_at)
      give_up();
    if (!attempt_) {
      auto start = schedule_.start_at();
      if (!start || now() < *start)
        return wake_at(start);
      if (!acceptor_)
        return close_fast_round();
      highest_ = {highest_.round + 1, place_.voter};
      attempt_ = attempt{{highest_, config().voter_count()},
                         now(),
                         now() + times().ballot_timeout(highest_.round)};
      count(counter::fallback_ballots);
      log().debug("coordinating ballot " + std::to_string(highest_.round));
    }
    coordinate(*attempt_);
  }

  void coordinate(attempt& run) {
    auto& coordinator = run.coordinator;
    if (now() >= run.next_send)
      ask(run);
    if (coordinator.has_quorum() && !run.quorum_at) {
      run.quorum_at = now();
      run.ends_at = now() + times().ballot_timeout(coordinator.number().round);
    }
    auto patient = !run.quorum_at || now() < *run.quorum_at + 2 * times().resend();
    if (run.quorum_at && patient)
      wake_at(*run.quorum_at + 2 * times().resend());
    if (coordinator.choose(status_.standing, patient)) {
      run.sends = 0;
      ask(run);
    }
    if (coordinator.is_decided()) {
      announced_ = true;
      count(counter::fallback_decisions);
      return tell(installer_, decided{{config().id(), coordinator.value()}});
    }
    if (coordinator.is_free() && !std::exchange(vote_lapsed_, true))
      reschedule();
    wake_at(std::min(run.next_send, run.ends_at));
  }

  /// Sends the current phase's request to all whose answer is still of use.
  void ask(attempt& run) {
    auto& coordinator = run.coordinator;
    // Each pause is longer: the answers may be late because this member is swamped.
    run.next_send = now() + std::min(++run.sends, 4) * times().resend();
    auto send = [&](const auto& request) {
      // Its own answer comes first, so that a ballot is in the ledger before anybody sees it.
      auto own = answer(request);
      if (!own || own->index() != 0)
        return;
      std::vector<address> peers;
      for (member_index i = 0; i < config().voter_count(); ++i)
        if (i != place_.voter && coordinator.awaits(i, status_.standing))
          peers.push_back(config().voters()[i].address());
      packets().send(peers, config(), request);
      coordinator.record(std::get<0>(*own));
    };
    if (coordinator.value()) {
      send(accept{coordinator.number(), coordinator.value()});
      reschedule();
    } else {
      send(prepare{coordinator.number(), coordinator.wanted()});
    }
  }

  void give_up() {
    attempt_.reset();
    schedule_.note_failure(now());
  }

  position place_;
  receiver<decided> installer_;
  receiver<close_round> voter_;
  fast_round_status status_;
  std::optional<paxos_acceptor> acceptor_;
  std::vector<std::variant<inbound<prepare>, inbound<accept>>> waiting_;
  ballot_schedule schedule_;
  ballot highest_;
  ballot in_second_phase_;
  std::optional<attempt> attempt_;
  bool closing_ = false;
  bool vote_lapsed_ = false; // A ballot of ours has shown that the fast round chose nothing.
  bool announced_ = false;
};

} // namespace

paxos_fallback spawn_paxos_fallback(caf::actor_system& system, const context_ptr& shared,
                                    position place, receiver<decided> installer) {
  return spawn_state<paxos_fallback_state>(system, shared, std::move(place), std::move(installer));
}

} // namespace rapid::detail
