#include "actors/membership/founder.hpp"

#include "actors/io/actor_state.hpp"
#include "consensus/membership/seed_census.hpp"
#include "topology/attributes.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {

namespace {

constexpr std::size_t peers_a_round = 16;

class founder_state : public actor_state<founder> {
public:
  static constexpr const char* name = "rapid.founder";

  founder_state(setup start, founding_task task)
      : actor_state(std::move(start)), task_(std::move(task)),
        census_(task_.self, options().seeds, options().expect, times()),
        random_(platform().random()), born_(now()) {}

  behavior make_behavior() {
    wake_at(now()
            + times().resend()); // By then, most joiners have an answer and need none of this.
    return {
        [this](const resolution& found) {
          lookup_errors_[found.name] = found.error;
          ask(census_.set_records(found.name, found.addresses));
        },
        [this](const inbound<wire::seed_query>& in) { answer(in.head(), in.body()); },
        [this](const inbound<wire::seed_answer>& in) { record(in.body()); },
        [this](const inbound<wire::join_reply>& in) {
          if (in.body().joiner == task_.self)
            reached_at_ = answered_at_ = now();
        },
        [this](const inbound<wire::versions>& in) {
          reached_at_ = now();
          other_version_ = to_string(in.head().from) + " " + to_string(in.body());
        },
        on_wake([this] { begin_round(); }),
    };
  }

private:
  bool is_recent(instant when) const { return now() - when < times().backing_lease(); }
  bool cluster_exists() const { return is_recent(reached_at_) || is_recent(hearsay_at_); }
  bool is_able() const { return task_.may_lead && !cluster_exists() && census_.is_able(); }

  void begin_round() {
    wake_at(now() + times().join_retry() * 3 / 4 + random_.within(times().join_retry() / 2));
    // With no seeds a process founds, but only once its remembered peers have had their say.
    auto is_seedless = task_.may_lead && options().seeds.empty();
    if (is_seedless && ++rounds_without_quorum_ > 5)
      return tell(task_.listener, founding_agreed{task_.self});
    auto is_answered = now() - answered_at_ < times().seed_patience();
    if (is_answered && !is_seedless)
      return;
    census_.begin_round(now());
    round_ = {platform().random(), now(), is_able() && census_.should_lead(now())};
    if (backing_ == task_.self)
      backing_ = {};
    ask(census_.addresses());
    random_.shuffle(task_.peers);
    ask(std::span{task_.peers}.first(std::min(task_.peers.size(), peers_a_round)));
    for (const auto& seed : options().seeds)
      packets().resolve(seed, self());
    if (!is_answered && !is_seedless && now() - born_ > times().seed_patience())
      tell(task_.listener, join_progress{task_.self, why_waiting(), !cluster_exists()});
  }

  void ask(std::span<const address> places) {
    for (const auto& where : places)
      packets().send(
          {&where, 1}, {},
          wire::seed_query{options().cluster, round_.nonce, where, task_.self, round_.leading});
  }

  void answer(const wire::header& head, const wire::seed_query& query) {
    if (query.cluster != options().cluster)
      return count(counter::dropped_foreign);
    auto backs = query.wants_backing && !cluster_exists()
                 && (!backing_ || backing_ == query.asker || !is_recent(backed_at_));
    if (backs) {
      backing_ = query.asker;
      backed_at_ = now();
    }
    packets().send({&head.from, 1}, {},
                   wire::seed_answer{query.nonce, query.dialed, task_.self, std::nullopt,
                                     is_recent(reached_at_), is_able(), backs});
  }

  void record(const wire::seed_answer& reply) {
    if (reply.nonce != round_.nonce || now() - round_.began > times().probe_interval)
      return;
    if (reply.cluster) {
      reached_at_ = now();
      rounds_without_quorum_ = reply.cluster->has_quorum ? 0 : rounds_without_quorum_;
    } else if (reply.reaches_cluster && reply.id != task_.self) {
      hearsay_at_ = now(); // Not passed on, or two processes would keep each other waiting.
    }
    census_.record(reply.dialed, {reply.id, reply.able, reply.backs}, now());
    if (round_.leading && !cluster_exists() && census_.is_backed())
      tell(task_.listener, founding_agreed{task_.self});
  }

  std::string why_waiting() const {
    if (is_recent(reached_at_) && !other_version_.empty())
      return other_version_;
    if (cluster_exists())
      return "a seed reaches a cluster, but no member of it answers this process";
    std::string places;
    std::string trouble;
    for (const auto& seed : options().seeds)
      places += (places.empty() ? "" : ", ") + to_string(seed);
    for (const auto& [seed, error] : lookup_errors_)
      if (!error.empty())
        trouble += "; " + printable(seed) + " does not resolve: " + error;
    const std::string advice = " runs there, that UDP and TCP are open, that it can dial "
                               + to_string(options().self)
                               + ", and that it has the same key and cluster name";
    if (task_.may_lead && census_.lists_self() && !census_.is_able()) {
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
    return "no answer from " + (places.empty() ? "any former member" : places) + trouble
           + (options().rules.centralized ? "; check that a seated server"
                                          : "; check that a member")
           + advice
           + (task_.may_lead || options().rules.centralized
                  ? ""
                  : "; if the cluster is gone for good, reform it");
  }

  struct round {
    std::uint64_t nonce = 0;
    instant began{};
    bool leading = false;
  };

  founding_task task_;
  seed_census census_;
  random_source random_;
  round round_;
  instant born_;
  instant answered_at_ = long_ago; // The joiner has had a reply.
  instant reached_at_ = long_ago;  // A member of some cluster has answered.
  instant hearsay_at_ = long_ago;  // Another seed says so.
  member_id backing_;
  instant backed_at_ = long_ago;
  int rounds_without_quorum_ = 0;
  std::map<std::string, std::string> lookup_errors_;
  std::string other_version_;
};

} // namespace

founder spawn_founder(caf::actor_system& system, const context_ptr& shared, founding_task task) {
  return spawn_state<founder_state>(system, shared, std::move(task));
}

} // namespace rapid::detail
