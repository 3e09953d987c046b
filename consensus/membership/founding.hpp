#pragma once

#include "consensus/mechanisms/seed_poll.hpp"
#include "consensus/membership/events.hpp"
#include "consensus/membership/seed_census.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

/// Runs beside `joining`, for the case that there is no cluster to join; the paper leaves that to
/// the operator. It finds out who else waits at the seeds, backs their founding or leads its own,
/// and says what it waits for.
///
/// Invariants: a process backs one founding at a time, and none while it knows of a cluster. One
/// that has been in a cluster never leads.
class founding : public seed_poll {
public:
  static constexpr std::size_t peers_a_round = 16;
  /// A process with no seeds founds once its remembered peers have shown no quorum for so long.
  static constexpr int rounds_for_remembered_peers = 5;

  founding(environment given, join_task task)
      : seed_poll(std::move(given), &settings::seeds), task_(std::move(task)),
        census_(id(), seeds_, options().expect, times()) {}

  /// By the first round, most joiners have an answer and need none of this.
  using seed_poll::on;

  void on(const started&) {
    started_at_ = now();
    wake_at(now() + times().resend());
  }

  void on(const inbound<wire::seed_query>& in) {
    const auto& query = in.body();
    if (query.cluster != options().cluster)
      return count(counter::dropped_foreign);
    auto backs = query.wants_backing && !cluster_exists()
                 && (backed_.leader == query.asker || !is_fresh(backed_.at));
    if (backs)
      backed_ = {query.asker, now()};
    send({in.head().from}, {},
         wire::seed_answer{query.nonce, query.dialed, id(), std::nullopt, is_fresh(reached_at_),
                           is_able(), backs});
  }

  void on(const inbound<wire::seed_answer>& in) {
    const auto& reply = in.body();
    if (!is_current(reply.nonce))
      return;
    if (reply.cluster) {
      reached_at_ = now();
      rounds_without_quorum_ = reply.cluster->has_quorum ? 0 : rounds_without_quorum_;
    } else if (reply.reaches_cluster && reply.id != id()) {
      hearsay_at_ = now(); // This is not passed on, or two processes would keep each other waiting.
    }
    census_.record(reply.dialed, {reply.id, reply.able, reply.backs}, now());
    if (is<leading>(phase_) && !cluster_exists() && census_.is_backed())
      agree();
  }

  void on(const inbound<wire::join_reply>& in) {
    if (in.body().joiner == id())
      reached_at_ = joiner_answered_at_ = now();
  }

  void on(const inbound<wire::versions>& in) {
    reached_at_ = now();
    other_version_ = to_string(in.head().from) + " " + to_string(in.body());
  }

private:
  // What this process does in the current round.
  struct waiting {};
  struct leading {};

  struct backing {
    member_id leader;
    instant at = long_ago;
  };

  const member_id& id() const noexcept { return task_.self.id(); }
  bool is_fresh(instant when) const { return now() - when < times().backing_lease(); }
  bool cluster_exists() const { return is_fresh(reached_at_) || is_fresh(hearsay_at_); }
  bool is_able() const { return task_.may_found && !cluster_exists() && census_.is_able(); }

  bool begin_round() override {
    auto is_seedless = task_.may_found && seeds_.empty();
    if (is_seedless && ++rounds_without_quorum_ > rounds_for_remembered_peers) {
      agree();
      return false;
    }
    if (!is_seedless && now() - joiner_answered_at_ < times().seed_patience())
      return false;
    census_.begin_round(now());
    renew_nonce();
    if (is_able() && census_.should_lead(now()))
      phase_ = leading{};
    else
      phase_ = waiting{};
    if (backed_.leader == id())
      backed_ = {};
    ask(census_.addresses());
    random_.shuffle(task_.peers);
    ask(std::span{task_.peers}.first(std::min(task_.peers.size(), peers_a_round)));
    if (!is_seedless && now() - started_at_ > times().seed_patience())
      tell(join_progress{id(), why_waiting(), !cluster_exists()});
    return true;
  }

  void ask_seed(resolution found) override {
    lookup_errors_[found.name] = found.error;
    ask(census_.set_records(found.name, std::move(found.addresses)));
  }

  std::optional<duration> round_gap() const override { return times().join_retry(); }

  void agree() {
    RAPID_INVARIANT(task_.may_found);
    tell(founding_agreed{id()});
  }

  void ask(std::span<const address> places) {
    for (const auto& where : places)
      send({where}, {},
           wire::seed_query{options().cluster, nonce(), where, id(), is<leading>(phase_)});
  }

  std::string why_waiting() const {
    if (is_fresh(reached_at_) && !other_version_.empty())
      return other_version_;
    if (cluster_exists())
      return "a seed reaches a cluster, but no member of it answers this process";
    std::string places;
    std::string trouble;
    for (const auto& seed : seeds_)
      places += (places.empty() ? "" : ", ") + to_string(seed);
    for (const auto& [seed, error] : lookup_errors_)
      if (!error.empty())
        trouble += "; " + printable(seed) + " does not resolve: " + error;
    const std::string advice = " runs there, that UDP and TCP are open, that it can dial "
                               + to_string(options().self)
                               + ", and that it has the same key and cluster name";
    if (task_.may_found && census_.lists_self() && !census_.is_able()) {
      if (census_.answering() >= census_.majority())
        return "this process is among " + places
               + ", but DNS may be hiding the others; set expect to the number of seeds";
      return "waiting to found a cluster: " + std::to_string(census_.answering()) + " of "
             + std::to_string(census_.size()) + " seeds answer, and it takes "
             + std::to_string(census_.majority()) + trouble + "; check each of " + places
             + ": that a process" + advice;
    }
    if (census_.answering() > (census_.lists_self() ? 1 : 0))
      return "none of " + places + " is in a cluster yet" + trouble;
    auto may_reform = !task_.may_found && mode().members_own_lineage;
    return "no answer from " + (places.empty() ? "any former member" : places) + trouble
           + "; check that a " + std::string{mode().contact} + advice
           + (may_reform ? "; if the cluster is gone for good, reform it" : "");
  }

  join_task task_;
  seed_census census_;
  std::variant<waiting, leading> phase_;
  backing backed_;
  instant started_at_{};
  instant joiner_answered_at_ = long_ago;
  instant reached_at_ = long_ago; // A member of some cluster has answered.
  instant hearsay_at_ = long_ago; // Another seed has said that one answers it.
  int rounds_without_quorum_ = 0;
  std::map<std::string, std::string> lookup_errors_;
  std::string other_version_;
};

} // namespace rapid::detail
