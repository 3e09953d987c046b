#pragma once

#include "consensus/mechanisms/seed_poll.hpp"
#include "consensus/membership/events.hpp"
#include "consensus/membership/lineage_memory.hpp"
#include "consensus/membership/seed_census.hpp"
#include "consensus/membership/seed_findings.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

/// Runs beside `joining`, for the case that there is no cluster to join; the paper leaves that to
/// the operator. It finds out who else waits at the seeds, backs their founding or leads its own,
/// and says what it waits for. It also asks the remembered peers, and tells the joiner which of
/// them are related. Of related processes that have no seeds, the one with the least id founds.
///
/// Invariants: a process backs one founding at a time, and none while it knows of a cluster. One
/// that has been in a cluster never leads.
class founding : public seed_poll {
public:
  static constexpr std::size_t peers_a_round = 16;
  /// A process with no seeds asks so often before it founds, even if a pause has used up its time.
  static constexpr unsigned least_rounds_alone = 5;

  founding(environment given, join_task task)
      : seed_poll(std::move(given), &settings::seeds), task_(std::move(task)),
        census_(id(), seeds_, options().expect, times()) {}

  /// By the first round, most joiners have an answer and need none of this.
  using seed_poll::on;

  void on(const started&) {
    started_at_ = now();
    found_alone_at_ = now() + times().search_time();
    wake_at(now() + times().resend());
  }

  void on(const inbound<wire::seed_query>& in) {
    const auto& query = in.body();
    if (query.cluster != options().cluster)
      return count(counter::dropped_foreign);
    auto is_named = [&](const host_and_port& x) { return to_string(x) == query.seed; };
    if (query.asker != id() && std::ranges::any_of(seeds_, is_named))
      own_names_[query.seed] = now();
    auto backs = query.wants_backing && !cluster_exists()
                 && (backed_.leader == query.asker || !is_fresh(backed_.at));
    if (backs)
      backed_ = {query.asker, now()};
    send({in.head().from}, {},
         wire::seed_answer{query.nonce, query.dialed, id(), std::nullopt, is_fresh(reached_at_),
                           is_able() || is_seedless(), backs, task_.is_first_id, would_found(),
                           is_fresh(quorum_at_), task_.lineages});
  }

  void on(const inbound<wire::seed_answer>& in) {
    const auto& reply = in.body();
    if (!is_current(reply.nonce))
      return;
    if (!census_.lists(reply.dialed) && !task_.lineages.empty()
        && !is_related(task_.lineages, reply))
      return;
    // One whose file names no lineage yields to any whose file does, since those will not know it.
    if (reply.able && (reply.id < id() || (task_.lineages.empty() && !reply.lineages.empty())))
      found_alone_at_ = std::max(found_alone_at_, now() + times().search_time());
    if (reply.cluster) {
      note_member(reply);
    } else if (reply.reaches_cluster && reply.id != id()) {
      hearsay_at_ = now(); // This is not passed on, or two processes would keep each other waiting.
    }
    census_.record(reply.dialed, {reply.id, reply.able, reply.backs, reply.cluster.has_value()},
                   now());
    if (is<leading>(phase_) && !cluster_exists() && census_.is_backed())
      agree();
  }

  void on(const inbound<wire::join_reply>& in) {
    if (in.body().joiner != id())
      return;
    reached_at_ = joiner_answered_at_ = now();
    // The joiner may have a seed that was given at run time, and be about to be admitted there.
    found_alone_at_ = std::max(found_alone_at_, std::min(started_at_ + times().survivor_patience(),
                                                         now() + times().search_time()));
  }

  void on(const examination& result) { findings_.record(result); }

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

  bool is_seedless() const { return task_.may_found && (seeds_.empty() || options().founds_alone); }

  bool would_found() const {
    return task_.may_found && now() - started_at_ > times().seed_patience()
           && census_.is_able_without_members();
  }

  void note_member(const wire::seed_answer& reply) {
    reached_at_ = now();
    if (std::exchange(has_heard_of_quorum_, reply.cluster->has_quorum) != reply.cluster->has_quorum)
      tell(quorum_heard_of{reply.cluster->has_quorum});
    if (reply.cluster->has_quorum)
      quorum_at_ = now();
    // Survivors with no quorum get the time to reform, so that the new lineage names its origin.
    auto patience_ends = std::max(quorum_at_, started_at_) + times().survivor_patience();
    found_alone_at_ =
        std::max(found_alone_at_, std::min(patience_ends, now() + times().search_time()));
    if (std::ranges::count(task_.peers, reply.dialed) > 0)
      tell(contact_found{reply.dialed});
  }

  /// While the joiner is answered, most are admitted soon. The rest keep their census up to date at
  /// a lower rate, as survivors with no quorum need to know it.
  bool skips_round() {
    return !is_seedless() && is_joiner_answered()
           && (now() - started_at_ < times().joiner_expiry() || rounds_++ % 3 != 0);
  }

  bool is_joiner_answered() const { return now() - joiner_answered_at_ < times().seed_patience(); }

  /// A name may lead to this host for all others but not for itself: Debian's hosts file maps a
  /// host's own name to 127.0.1.1. Another seed that asks us by the name shows that it is ours.
  bool is_own_name(const resolution& found) const {
    auto is_this_host = [this](const address& x) {
      return is_loopback(x) && !is_loopback(options().self) && x.port() == options().self.port();
    };
    auto asked = own_names_.find(found.name);
    return (asked != own_names_.end() && is_fresh(asked->second))
           || std::ranges::any_of(found.addresses, [&](const address& x) {
                return is_this_host(x) && to_string(x) != found.name;
              });
  }

  bool begin_round() override {
    if (is_seedless() && ++rounds_ > least_rounds_alone && now() >= found_alone_at_) {
      agree();
      return false;
    }
    if (skips_round())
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
    if (!is_joiner_answered() && now() - started_at_ > times().probe_interval)
      for (const auto& where : findings_.begin_round(census_.silent(options().self), now()))
        emit(examine_seed{{options().cluster, nonce(), where, id()}});
    if (!is_joiner_answered() && !findings_.is_pending(now())
        && now() - started_at_
               > (is_seedless() ? 2 * times().search_time() : times().seed_patience()))
      tell(join_progress{id(), why_waiting(), !cluster_exists()});
    return true;
  }

  void ask_seed(resolution found) override {
    lookup_errors_[found.name] = found.error;
    if (is_own_name(found) && std::ranges::count(found.addresses, options().self) == 0)
      found.addresses.push_back(options().self);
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
           wire::seed_query{options().cluster, nonce(), where, id(), is<leading>(phase_),
                            census_.name_at(where)});
  }

  std::string why_waiting() const {
    if (is_fresh(reached_at_) && !other_version_.empty())
      return other_version_;
    if (is_seedless())
      return "a former member is about to found a cluster, or is in one that does not answer this "
             "process";
    if (cluster_exists())
      return "a seed reaches a cluster, but no member of it answers this process"
             + findings_.text();
    std::string places;
    std::string trouble;
    for (const auto& seed : seeds_)
      places += (places.empty() ? "" : ", ") + to_string(seed);
    for (const auto& [seed, error] : lookup_errors_)
      if (!error.empty())
        trouble += "; " + printable(seed) + " does not resolve: " + error;
    trouble += findings_.text();
    // Where no cause is known, it lists the likely ones.
    auto cause_or_check = [&](const std::string& whom) {
      return !trouble.empty()
                 ? trouble
                 : "; check " + whom + " runs there, that UDP and TCP are open, that it can dial "
                       + to_string(options().self)
                       + ", and that it has the same key and cluster name";
    };
    if (task_.may_found && census_.lists_self() && !census_.is_able()) {
      if (census_.answering() >= census_.majority())
        return "this process is among " + places
               + ", but DNS may be hiding the others; set expect to the number of seeds";
      return "waiting to found a cluster: " + std::to_string(census_.answering()) + " of "
             + std::to_string(census_.size()) + " seeds answer, and it takes "
             + std::to_string(census_.majority())
             + cause_or_check("each of " + places + ": that a process");
    }
    if (census_.answering() > (census_.lists_self() ? 1 : 0))
      return "none of " + places + " is in a cluster yet" + trouble;
    auto may_reform = !task_.may_found && mode().members_own_lineage;
    return "no answer from " + (places.empty() ? "any former member" : places)
           + cause_or_check("that a " + std::string{mode().contact})
           + (may_reform ? "; if the cluster is gone for good, reform it" : "");
  }

  join_task task_;
  seed_census census_;
  seed_findings findings_{options()};
  bool has_heard_of_quorum_ = true;
  std::variant<waiting, leading> phase_;
  backing backed_;
  instant started_at_{};
  instant joiner_answered_at_ = long_ago;
  instant reached_at_ = long_ago; // A member of some cluster has answered.
  instant hearsay_at_ = long_ago; // Another seed has said that one answers it.
  instant quorum_at_ = long_ago;  // A member that has a quorum has answered.
  instant found_alone_at_{};      // With no seeds.
  unsigned rounds_ = 0;
  std::map<std::string, instant> own_names_; // When another process last asked by each.
  std::map<std::string, std::string> lookup_errors_;
  std::string other_version_;
};

} // namespace rapid::detail
