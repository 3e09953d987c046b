#pragma once

#include "consensus/agreement/ballot_schedule.hpp"
#include "consensus/agreement/events.hpp"
#include "consensus/agreement/paxos_acceptor.hpp"
#include "consensus/agreement/paxos_coordinator.hpp"
#include "consensus/mechanisms/answer_pace.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// Classic Paxos for one configuration, for when the fast round cannot decide (paper, section 4.3).
/// Every voter is an acceptor, and any may coordinate. `paxos_acceptor` and `paxos_coordinator`
/// have the rules of one ballot, and `ballot_schedule` says when to start one.
///
/// Invariants: nothing is promised or accepted before the fast round is closed. A promise never
/// falls, and no vote is in a ballot above it. A coordinator has promised its own ballot before
/// anybody else sees that, so a restarted server never uses a ballot twice.
class classic_round : public machine {
public:
  /// How many requests may wait while the fast round closes.
  static constexpr std::size_t max_waiting_ballots = 16;

  /// `past` is what a server had on disk for this configuration.
  classic_round(environment given, position place, const voting_record& past = {})
      : machine(std::move(given)), place_(std::move(place)), schedule_(times(), random()),
        bodies_sent_(times()), highest_(past.promised) {
    RAPID_INVARIANT(place_.voter < config().voter_count());
    if (past.has_closed_fast_round())
      acceptor_ = paxos_acceptor{place_.voter, past};
  }

  void on(const fast_round_wired&) {
    if (is<closing>(acceptor_))
      tell(close_round{}); // An earlier request was dropped, since it had no receiver yet.
  }

  void on(const fast_round_status& status) {
    auto failures = status.standing.failure_digest;
    if (failures != 0 && failures != status_.standing.failure_digest)
      seek_backers();
    status_ = status;
    reschedule();
    advance();
  }

  void on(const need_changed& news) {
    change_is_due_ = news.due;
    reschedule();
    advance();
  }

  void on(const round_closed& handover) {
    RAPID_INVARIANT(is<closing>(acceptor_));
    auto waiting = std::move(std::get<closing>(acceptor_).waiting);
    acceptor_ = paxos_acceptor{place_.voter, handover.vote};
    for (const auto& request : waiting)
      std::visit([this](const auto& in) { serve(in); }, request);
    advance();
  }

  void on(const inbound<prepare>& in) { serve(in); }

  void on(const inbound<accept>& in) {
    if (config().permits(*in.body().change))
      serve(in);
    else
      count(counter::dropped_senseless);
  }

  void on(const inbound<promise>& in) { record(in.body()); }
  void on(const inbound<accepted>& in) { record(in.body()); }

  void on(const inbound<outbid>& in) {
    note_ballot(in.body().promised);
    advance();
  }

  void on(const wake&) { advance(); }

private:
  // The phases as an acceptor. The last is `paxos_acceptor`.
  struct fast_round_open {};
  struct closing {
    std::vector<std::variant<inbound<prepare>, inbound<accept>>> waiting;
  };

  // The phases as a coordinator.
  struct standing_by {};
  struct coordinating {
    paxos_coordinator current;
    instant next_send;
    instant ends_at;
    std::optional<instant> quorum_at{};
    int sends = 0; // Of the current request.
  };
  struct finished {};

  const configuration& config() const { return *place_.config; }

  // -- as an acceptor ---------------------------------------------------------------------------

  void close_fast_round() {
    if (!is<fast_round_open>(acceptor_))
      return;
    acceptor_ = closing{};
    tell(close_round{});
  }

  auto answer_of(paxos_acceptor& acceptor, const prepare& request) const {
    return acceptor.answer(request, status_.standing.failure_digest);
  }
  static auto answer_of(paxos_acceptor& acceptor, const accept& request) {
    return acceptor.answer(request);
  }

  template <class Request>
  auto answer(const Request& request) {
    RAPID_INVARIANT(is<paxos_acceptor>(acceptor_));
    auto& acceptor = std::get<paxos_acceptor>(acceptor_);
    auto promised_before = acceptor.record().promised;
    auto result = answer_of(acceptor, request);
    auto bound_to = acceptor.record();
    RAPID_INVARIANT(bound_to.promised >= promised_before && bound_to.voted_in <= bound_to.promised);
    if (acceptor.has_accepted())
      emit(stop_confirming{wire::about(config())});
    persist(std::move(bound_to));
    return result;
  }

  template <class Answer>
  void reply(const address& to, Answer content) {
    if constexpr (std::is_same_v<Answer, promise>) {
      if (content.body
          && !bodies_sent_.admit(to, content.number.round, content.body->bytes(), now())) {
        count(counter::dropped_repeated_requests);
        content.body = nullptr;
      }
    }
    send({to}, wire::about(config()), std::move(content), wire::channel::either);
  }

  template <class Request>
  void serve(const inbound<Request>& in) {
    if (in.body().number.coordinator >= config().voter_count())
      return count(counter::dropped_senseless);
    close_fast_round();
    if (auto* queue = std::get_if<closing>(&acceptor_)) {
      if (queue->waiting.size() == max_waiting_ballots)
        return count(counter::dropped_ballots_full);
      queue->waiting.emplace_back(in);
      return;
    }
    std::visit([&](const auto& x) { reply(in.head().from, x); }, answer(in.body()));
    note_ballot(in.body().number);
    if constexpr (std::is_same_v<Request, accept>) {
      // The second phase of a ballot gets a whole timeout of its own, but only one.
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
    if (is<coordinating>(coordinator_))
      give_up();
    schedule_.give_way(seen.round, now());
  }

  void give_up() {
    coordinator_ = standing_by{};
    schedule_.note_failure(now());
  }

  /// A ballot is due for a cut that leaves a quorum, and for any vote that may have been chosen.
  /// Votes that were not chosen end with the next change, or with an empty one if none is due.
  void reschedule() {
    member_set rest{config().voter_count()};
    member_index rank = config().voter_count();
    for (member_index i = 0; i < config().voter_count(); ++i) {
      if (status_.standing.absent.contains(i))
        continue;
      rank = i == place_.voter ? rest.size() : rank;
      rest.insert(i);
    }
    const auto* acceptor = std::get_if<paxos_acceptor>(&acceptor_);
    auto due = (status_.standing.change && is_classic_quorum(rest))
               || (status_.voted
                   && !(fast_round_chose_nothing_ && (change_is_due_ || config().size() == 0)))
               || (acceptor != nullptr && acceptor->has_accepted());
    schedule_.update(due, status_.winnable, rank, now());
  }

  /// A coordinator may propose failures only if a quorum's promises name the same failures.
  /// Promises made before this cut do not, so it asks again, and soon: while joiners keep coming, a
  /// cut stands only for a moment.
  void seek_backers() {
    auto* run = std::get_if<coordinating>(&coordinator_);
    if (run == nullptr || run->current.value())
      return;
    run->sends = 0;
    run->next_send = std::min(run->next_send, now() + times().backer_wait());
  }

  template <class Answer>
  void record(const Answer& content) {
    if (auto* run = std::get_if<coordinating>(&coordinator_)) {
      run->current.record(content);
      advance();
    }
  }

  void advance() {
    if (const auto* acceptor = std::get_if<paxos_acceptor>(&acceptor_);
        acceptor != nullptr && acceptor->record().has_closed_fast_round())
      persist(acceptor->record());
    if (is<coordinating>(coordinator_) && now() >= std::get<coordinating>(coordinator_).ends_at)
      give_up();
    if (is<standing_by>(coordinator_))
      begin_if_due();
    if (auto* run = std::get_if<coordinating>(&coordinator_))
      coordinate(*run);
  }

  void begin_if_due() {
    auto start = schedule_.start_at();
    if (!start || now() < *start)
      return wake_at(start);
    if (!is<paxos_acceptor>(acceptor_))
      return close_fast_round();
    highest_ = {highest_.round + 1, place_.voter};
    coordinator_ = coordinating{
        {highest_, config().voter_count()}, now(), now() + times().ballot_timeout(highest_.round)};
    count(counter::fallback_ballots);
    log(severity::debug, "coordinating ballot " + std::to_string(highest_.round));
  }

  void coordinate(coordinating& run) {
    if (now() >= run.next_send)
      ask(run);
    if (run.current.has_quorum() && !run.quorum_at) {
      run.quorum_at = now();
      run.ends_at = now() + times().ballot_timeout(run.current.number().round);
    }
    auto patient = !run.quorum_at || now() < *run.quorum_at + times().promise_patience();
    if (run.quorum_at && patient)
      wake_at(*run.quorum_at + times().promise_patience());
    auto otherwise = !change_is_due_ && run.current.is_free() ? empty_change(config()) : nullptr;
    if (run.current.choose(status_.standing, patient, otherwise)) {
      count(counter::empty_changes, run.current.value() == otherwise ? 1 : 0);
      run.sends = 0;
      ask(run);
    }
    if (run.current.is_decided()) {
      count(counter::fallback_decisions);
      tell(decided{{config().id(), run.current.value()}});
      coordinator_ = finished{};
      return;
    }
    if (run.current.is_free() && !std::exchange(fast_round_chose_nothing_, true))
      reschedule();
    wake_at(std::min(run.next_send, run.ends_at));
  }

  void ask(coordinating& run) {
    // Each pause is longer, since the answers may be late because this process is overloaded.
    run.next_send = now() + std::min(++run.sends, 4) * times().resend();
    if (!run.current.value())
      return ask_all(run, prepare{run.current.number(), run.current.wanted()});
    ask_all(run, accept{run.current.number(), run.current.value()});
    reschedule();
  }

  /// Answers the request itself, and sends it to all whose answer is still of use.
  template <class Request>
  void ask_all(coordinating& run, const Request& request) {
    auto& current = run.current;
    auto own = answer(request);
    RAPID_INVARIANT(!is<outbid>(own)); // A higher ballot would have ended this one.
    std::vector<address> peers;
    for (member_index i = 0; i < config().voter_count(); ++i)
      if (i != place_.voter && current.awaits(i, status_.standing))
        peers.push_back(config().voters()[i].address());
    send(std::move(peers), wire::about(config()), request,
         run.sends > 1 ? wire::channel::either : wire::channel::datagram);
    current.record(std::get<0>(own));
  }

  position place_;
  fast_round_status status_;
  std::variant<fast_round_open, closing, paxos_acceptor> acceptor_;
  std::variant<standing_by, coordinating, finished> coordinator_;
  ballot_schedule schedule_;
  answer_pace bodies_sent_;
  ballot highest_;
  ballot in_second_phase_;
  bool change_is_due_ = false;
  bool fast_round_chose_nothing_ = false; // A ballot of ours has shown that.
};

} // namespace rapid::detail
