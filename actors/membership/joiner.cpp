#include "actors/membership/joiner.hpp"

#include "actors/io/actor_state.hpp"
#include "topology/attributes.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {
namespace {

using wire::join_outcome;

/// A name may list every member of a large cluster.
constexpr std::size_t records_at_once = 16;

class joiner_state : public actor_state<joiner> {
public:
  static constexpr const char* name = "rapid.joiner";

  joiner_state(setup start, join_task task)
      : actor_state(std::move(start)), task_(std::move(task)), random_(platform().random()),
        last_answer_(now()), last_progress_(now()) {
    if (task_.towards) {
      known_.lineage = wire::abbreviate(task_.towards->lineage);
      contact_ = task_.towards->contact;
    }
  }

  behavior make_behavior() {
    retry();
    return {
        [this](const resolution& found) {
          auto records = found.addresses;
          ask_some(records, records_at_once);
        },
        [this](const inbound<wire::seed_query>& in) {
          // A member that has us as its seed may be the only one left that we can find.
          if (in.head().lineage != 0 && in.body().cluster == options().cluster)
            contact_ = in.head().from;
        },
        [this](const inbound<wire::join_reply>& in) {
          if (in.body().joiner == task_.self.id())
            follow(in.head(), in.body());
        },
        [this](const inbound<wire::probe>& in) { fetch_snapshot(in.head()); },
        [this](const inbound<wire::snapshot>& in) {
          const auto& members = in.body().data.members;
          if (std::ranges::find(members, task_.self.id(), &member::id) != members.end())
            tell(task_.listener, snapshot_fetched{in});
        },
        on_wake([this] { retry(); }),
    };
  }

private:
  /// The seeds are asked even while there are observers, who may be stuck in an old configuration.
  void retry() {
    auto silence = now() - last_answer_;
    if (observers_.empty() || silence > times().probe_interval || ++rounds_ % 4 == 0) {
      for (const auto& seed : options().seeds)
        packets().resolve(seed, self());
      ask_some(task_.peers, 3);
      if (contact_)
        ask({&*contact_, 1});
    }
    ask(observers_);
    wake_at(now() + times().join_retry() * 3 / 4 + random_.within(times().join_retry() / 2));
  }

  void ask_some(std::vector<address>& places, std::size_t most) {
    random_.shuffle(places);
    ask(std::span{places}.first(std::min(places.size(), most)));
  }

  void ask(std::span<const address> places) {
    std::vector<address> others;
    std::ranges::copy_if(places, std::back_inserter(others), [this](const address& where) {
      return where != options().self && is_dialable(where);
    });
    const wire::join_request request{options().cluster, options().rules, task_.self,
                                     task_.returning};
    // If datagrams get no answer, a stream may: then the cluster can tell us that UDP is blocked.
    auto also_stream = udp_suspect_ || now() - last_answer_ > times().probe_interval;
    packets().send(others, known_, request);
    if (also_stream)
      packets().send(others, known_, request, wire::channel::stream);
    udp_suspect_ = also_stream;
  }

  void follow(const wire::header& head, const wire::join_reply& reply) {
    last_answer_ = now();
    auto peer = to_string(head.from);
    auto same_lineage = head.lineage == known_.lineage;
    switch (reply.outcome) {
      case join_outcome::observers:
        return move_on(head, reply);
      case join_outcome::admitted:
        return fetch_snapshot(head);
      case join_outcome::take_new_id:
        // A member that lacks the history says so too, while one that has it may be about to
        // answer.
        if (same_lineage && head.at > known_.at && is_stalled())
          tell(task_.listener, id_spent{task_.self.id()});
        return;
      case join_outcome::pending:
        if (now() - last_progress_ > times().longest_wait()
            && now() - last_said_ > times().longest_wait())
          say("the cluster answers but has not admitted this process; it may have no quorum");
        return;
      case join_outcome::udp_blocked:
        return say("TCP reaches " + peer + " but UDP does not; open the port for UDP, both ways");
      case join_outcome::tcp_blocked:
        return say("UDP reaches " + peer + " but TCP does not; open the port for TCP, both ways");
      case join_outcome::other_cluster:
        return say(peer + " belongs to a cluster that is not named "
                   + printable(options().cluster));
      case join_outcome::other_rules:
        return say(peer + " belongs to a cluster with " + to_string(reply.rules)
                   + ", and this process has " + to_string(options().rules)
                   + (reply.rules.centralized && !options().rules.centralized
                          ? "; name the servers as its ensemble, not as seeds"
                          : ""));
    }
  }

  bool is_stalled() const { return now() - last_progress_ > times().probe_interval; }

  /// Our id has been no member up to `known_`. That may only advance on an answer that checked the
  /// epochs between, or a removed id could return. An id also never tries two lineages.
  void move_on(const wire::header& head, const wire::join_reply& reply) {
    if (known_.lineage != 0 && head.lineage != known_.lineage) {
      if (now() - last_progress_ > 4 * times().probe_interval)
        tell(task_.listener, id_spent{task_.self.id(), merge_target{{head.lineage, 0}, head.from}});
      return;
    }
    auto checked = known_.at == epoch{}
                   || (reply.checked_since != epoch{} && reply.checked_since <= known_.at);
    if (head.at <= known_.at || !checked)
      return;
    known_ = head;
    observers_ = reply.observers;
    last_progress_ = now();
    ask(observers_);
  }

  /// The welcome is probably on its way, so the first notice only starts the clock.
  void fetch_snapshot(const wire::header& head) {
    if (next_fetch_ && (now() < *next_fetch_ || random_.chance(0.5)))
      return;
    if (next_fetch_)
      packets().send({&head.from, 1}, {{}, head.lineage, epoch{}}, wire::fetch{task_.self.id()});
    next_fetch_ = now() + times().join_retry() / 2;
  }

  void say(std::string detail) {
    last_said_ = now();
    tell(task_.listener, join_progress{task_.self.id(), std::move(detail)});
  }

  join_task task_;
  random_source random_;
  wire::header known_;
  std::vector<address> observers_;
  instant last_answer_;
  instant last_progress_;
  instant last_said_{};
  std::optional<instant> next_fetch_;
  std::optional<address> contact_;
  unsigned rounds_ = 0;
  bool udp_suspect_ = false;
};

} // namespace

joiner spawn_joiner(caf::actor_system& system, const context_ptr& shared, join_task task) {
  return spawn_state<joiner_state>(system, shared, std::move(task));
}

} // namespace rapid::detail
