#pragma once

#include <set>

#include "consensus/mechanisms/seed_poll.hpp"
#include "consensus/membership/events.hpp"
#include "consensus/membership/join_obstacles.hpp"

namespace rapid::detail {

/// Gets one id into a cluster (paper, section 4.1, "Joins"). It asks the seeds for its temporary
/// observers, asks those to vouch for it, and follows view changes until a configuration has it. It
/// gives up only after `wind_down`, and not while it may still be admitted: a member that is absent
/// from the start is a lost voter.
///
/// Invariants: the id has been no member up to the epoch that its requests name, which only grows.
/// It tries only one lineage. Together these keep a removed id from returning.
class joining : public seed_poll {
public:
  /// A name may list every member of a large cluster.
  static constexpr std::size_t records_at_once = 16;
  static constexpr std::size_t peers_at_once = 3;

  joining(environment given, join_task task)
      : seed_poll(std::move(given), &settings::seeds), task_(std::move(task)) {
    if (task_.lineages.empty())
      peers_ = task_.peers;
    if (task_.towards) {
      known_.lineage = wire::abbreviate(task_.towards->lineage);
      contact_ = task_.towards->contact;
    }
  }

  using seed_poll::on;

  void on(const started&) {
    last_answer_ = last_progress_ = last_round_ = now();
    on(wake{});
  }

  void on(const wind_down&) {
    auto last_request = now() + times().leave_deadline() - time_to_expire();
    asks_until_ = std::min(asks_until_, is<seeking>(phase_) ? long_ago : last_request);
    abandon_if_safe();
  }

  void on(const refusal& sign) {
    if (auto* application = std::get_if<applying>(&phase_))
      std::erase(application->unrefused, sign.by);
  }

  void on(const contact_found& news) {
    if (std::ranges::count(peers_, news.peer) > 0)
      return;
    peers_.push_back(news.peer);
    if (peers_.size() <= peers_at_once)
      ask({news.peer});
  }

  void on(const quorum_heard_of& news) { obstacles_.note_quorum(news.is_there); }

  /// A member that has us as its seed may be the only one left that we can find.
  void on(const inbound<wire::seed_query>& in) {
    if (in.head().lineage != 0 && in.body().cluster == options().cluster)
      contact_ = in.head().from;
  }

  /// Only members are probed, so this id has been admitted.
  void on(const inbound<wire::probe>& in) { fetch_snapshot(in.head()); }

  void on(const inbound<wire::snapshot>& in) {
    if (std::ranges::count(in.body().data.members, id(), &member::id) > 0)
      tell(snapshot_fetched{in});
  }

  void on(const inbound<wire::join_reply>& in) {
    if (in.body().joiner != id())
      return;
    discount_pause();
    last_answer_ = now();
    obstacles_.note_answer(in.head().from, in.via);
    if (in.via == wire::channel::datagram)
      uses_streams_ = false;
    if (auto* application = std::get_if<applying>(&phase_))
      note_answer(*application, in.head().from, in.body().outcome);
    const auto& head = in.head();
    switch (in.body().outcome) {
      case outcome::observers:
        if (has_shown_health(in))
          apply_to_observers(head, in.body());
        return;
      case outcome::admitted:
        return fetch_snapshot(head);
      case outcome::take_new_id:
        // A member says this also if it merely lacks the history. One that has it may answer soon.
        if (head.lineage == known_.lineage && head.at > known_.at
            && now() - last_progress_ > times().probe_interval && !is_winding_down())
          tell(id_spent{id()});
        return;
      case outcome::pending:
        if (now() - std::max(last_progress_, last_said_) > times().longest_wait())
          say(obstacles_.explain_wait());
        return;
      default:
        return say(obstacles_.explain(head.from, in.body()));
    }
  }

private:
  using outcome = wire::join_outcome;

  /// No member has named the observers yet.
  struct seeking {};
  struct applying {
    std::vector<address> observers;
    /// Those whose ports have not been closed since the last answer.
    std::vector<address> unrefused;
    /// Those whose last answer was that UDP or TCP is blocked. They have not vouched.
    std::set<address> blocked{};
  };
  struct abandoned {};

  const member_id& id() const noexcept { return task_.self.id(); }
  bool is_unanswered() const { return now() - last_answer_ > times().probe_interval; }

  /// The time for which this process was paused says nothing about its lineage, and is no reason to
  /// leave that for another while it may be admitting this id.
  void discount_pause() {
    if (now() - last_round_ > times().seed_patience())
      last_answer_ = last_progress_ = last_round_ = now();
  }

  /// Observers give a joiner up once it stops asking, and a vote that they began may take a while.
  duration time_to_expire() const { return times().joiner_expiry() + times().ballot_timeout(); }
  bool is_winding_down() const { return asks_until_ != instant::max(); }

  void note_answer(applying& application, const address& from, outcome said) {
    application.unrefused = application.observers;
    if (std::ranges::count(application.observers, from) == 0)
      return;
    if (said == outcome::udp_blocked || said == outcome::tcp_blocked)
      application.blocked.insert(from);
    else if (said != outcome::observers)
      application.blocked.erase(from);
    if (is_winding_down() && application.blocked.size() == application.observers.size())
      asks_until_ = std::min(asks_until_, now());
  }

  void abandon_if_safe() {
    const auto* application = std::get_if<applying>(&phase_);
    auto cluster_is_gone =
        application != nullptr && application->unrefused.empty() && is_unanswered() && !next_fetch_;
    if (is<abandoned>(phase_) || !is_winding_down()
        || (!cluster_is_gone && now() < asks_until_ + time_to_expire()))
      return;
    phase_ = abandoned{};
    asks_until_ = long_ago;
    tell(join_abandoned{id()});
  }

  /// Each answer by datagram counts as a sign of health.
  bool has_shown_health(const inbound<wire::join_reply>& in) {
    if (!is<seeking>(phase_) || task_.health_to_show == duration{}
        || in.head().lineage != task_.lineages.at(0))
      return true;
    if (now() - healthy_at_ > times().health_gap())
      healthy_since_ = now();
    if (in.via == wire::channel::datagram)
      healthy_at_ = now();
    if (now() - healthy_since_ >= task_.health_to_show)
      return true;
    say("it has been evicted more than once, and rejoins once the cluster has answered it by UDP "
        "for "
        + std::to_string(std::chrono::ceil<std::chrono::seconds>(task_.health_to_show).count())
        + " s without a break");
    return false;
  }

  /// The seeds are asked even while there are observers, who may be stuck in an old configuration.
  bool begin_round() override {
    discount_pause();
    last_round_ = now();
    abandon_if_safe();
    if (const auto* application = std::get_if<applying>(&phase_)) {
      ask(application->observers);
      for (const auto& where : application->observers)
        obstacles_.note_asked(where);
      if (!is_unanswered() && ++rounds_ % 4 != 0)
        return false;
    }
    ask_some(peers_, peers_at_once);
    if (contact_)
      ask({*contact_});
    return true;
  }

  void ask_seed(resolution found) override { ask_some(found.addresses, records_at_once); }
  std::optional<duration> round_gap() const override { return times().join_retry(); }

  void ask_some(std::vector<address>& places, std::size_t most) {
    random_.shuffle(places);
    ask({places.begin(), std::ranges::next(places.begin(), most, places.end())});
  }

  /// If datagrams get no answer, a stream may. Then the cluster can tell us that UDP is blocked. If
  /// they were only late, streams would add to the load that made them so.
  void ask(std::vector<address> places) {
    if (now() >= asks_until_)
      return;
    std::erase_if(places, [this](const auto& x) { return x == options().self || !is_dialable(x); });
    // Large tags would put the request on a stream, whose answer shows no health.
    auto is_bare = is<seeking>(phase_) && task_.health_to_show > duration{};
    const wire::join_request request{options().cluster, options().rules,
                                     is_bare ? with_tags(task_.self, {}) : task_.self,
                                     task_.returning};
    uses_streams_ = uses_streams_ || is_unanswered();
    send(places, known_, request);
    if (uses_streams_)
      send(places, known_, request, wire::channel::stream);
  }

  void apply_to_observers(const wire::header& head, const wire::join_reply& reply) {
    if (known_.lineage != 0 && head.lineage != known_.lineage) {
      if (now() - last_progress_ > times().lineage_patience() && !is_winding_down())
        tell(id_spent{id(), merge_target{{head.lineage, 0}, head.from}});
      return;
    }
    // The epoch may advance only on an answer that has checked the epochs between.
    auto checked = known_.at == epoch{}
                   || (reply.checked_since != epoch{} && reply.checked_since <= known_.at);
    if (head.at <= known_.at || !checked || is<abandoned>(phase_))
      return;
    RAPID_INVARIANT(known_.lineage == 0 || known_.lineage == head.lineage);
    known_ = head;
    phase_ = applying{reply.observers, reply.observers};
    obstacles_.begin_application();
    last_progress_ = now();
    ask(reply.observers);
  }

  /// The snapshot is probably on its way, so the first sign of admission only starts the clock.
  void fetch_snapshot(const wire::header& head) {
    if (next_fetch_ && (now() < *next_fetch_ || random_.chance(0.5)))
      return;
    if (next_fetch_)
      send({head.from}, {{}, head.lineage, epoch{}}, wire::fetch{id()});
    next_fetch_ = now() + times().join_retry() / 2;
  }

  void say(std::string detail) {
    last_said_ = now();
    tell(join_progress{id(), std::move(detail)});
  }

  join_task task_;
  std::variant<seeking, applying, abandoned> phase_;
  join_obstacles obstacles_{options()};
  std::vector<address> peers_;
  instant asks_until_ = instant::max();
  instant healthy_since_{};
  instant healthy_at_ = long_ago;
  wire::header known_; // The latest configuration that is known not to have had this id.
  std::optional<address> contact_;
  instant last_answer_{};
  instant last_progress_{};
  instant last_said_{};
  instant last_round_{};
  std::optional<instant> next_fetch_;
  unsigned rounds_ = 0;
  bool uses_streams_ = false;
};

} // namespace rapid::detail
