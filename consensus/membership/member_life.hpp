#pragma once

#include "consensus/membership/lineage_memory.hpp"
#include "consensus/membership/process_life.hpp"
#include "consensus/membership/rejoin_backoff.hpp"

namespace rapid::detail {

/// A member's own state, from one id to the next: joining or founding, being in a view, losing the
/// quorum, eviction, merging, reform and leaving. In the paper (section 3) a removed process simply
/// joins again under a new id; the waits, reforms and merges are ours.
///
/// Invariants: an id that has been in a cluster, or may have been, is never used to get into one
/// again. A view is published only with this id in it. Nothing follows the state `left`.
class member_life final : public process_life {
public:
  /// `remembered` and `lineages` are from the state folder.
  member_life(environment given, std::shared_ptr<configuration_pool> pool,
              std::vector<address> remembered, wire::lineage_list lineages = {})
      : process_life(std::move(given), std::move(pool)), remembered_(std::move(remembered)),
        lineages_(std::move(lineages)), requests_{.tags = options().tags, .sick = !options().well},
        backoff_(times()) {}

  using process_life::on;

  configuration_ptr config() const override {
    return is<in_view>(phase_) || is<without_quorum>(phase_) ? published_ : nullptr;
  }

  const wire::lineage_list& lineages() const noexcept { return lineages_; }

  std::optional<std::string> reform_obstacle() const override {
    if (!mode().members_own_lineage)
      return "only the ensemble decides views; start a majority of its servers";
    if (state() == member_state::member)
      return "this member has not lost its quorum, or not noticed yet; reform once its state says "
             "so";
    if (is<in_view>(phase_))
      return "this member is behind, but a quorum of its view may answer; mend its links, or "
             "restart it";
    if (!published_ || requests_.leave)
      return "this process has no view to reform; ask a member that has one";
    return std::nullopt;
  }

  void on(const started&) override { join(); }

  /// Takes the tags and the health. Leaving has an event of its own.
  void on(const own_requests& latest) override {
    requests_ = {latest.tags, requests_.leave, latest.sick};
    if (requests_.sick && is<joining>(phase_))
      tell(wind_down{});
    else if (!requests_.sick && is<waiting_for_health>(phase_))
      join();
    else if (config())
      tell(requests_);
  }

  void on(const founding_agreed& news) override {
    if (is_joining_as(news.id) && !requests_.leave && !requests_.sick)
      found();
  }

  void on(const id_spent& news) override {
    if (is_joining_as(news.id))
      join(news.towards);
  }

  void on(const join_abandoned& news) override {
    if (is_joining_as(news.id))
      join();
  }

  void on(const join_progress& news) override {
    if (!is_joining_as(news.id))
      return;
    if (report(news.detail))
      log(severity::warn, "still joining: " + news.detail);
    auto& reform_at = std::get<joining>(phase_).due;
    if (!news.alone || !published_)
      reform_at = never;
    else if (reform_at == never)
      wake_at(reform_at = time_to_reform());
  }

  void on(const quorum_changed& news) override {
    if (!has_place_in(news.latest.in))
      return;
    if (news.latest.reachable)
      phase_ = in_view{{never}};
    else if (is<in_view>(phase_))
      phase_ = without_quorum{{time_to_reform()}};
    report_quorum(news.latest, mode().quorum_remedy);
    if (requests_.leave && news.latest.is_hopeless)
      finish_unconfirmed();
    wake_at(due());
  }

  void on(const reform_requested&) override {
    if (reform_obstacle())
      return;
    const fork_point origin{published_->lineage(), number(published_->at())};
    log(severity::warn, "reforming from epoch " + std::to_string(origin.epoch) + " of "
                            + to_string(origin.lineage));
    former_ = last_peers();
    found(origin);
  }

  void on(const reform_warranted& news) override {
    if (!has_place_in(news.in) || !is<without_quorum>(phase_) || reform_obstacle())
      return;
    log(severity::warn, "so many members have restarted that the last view is dead");
    count(counter::automatic_reforms);
    on(reform_requested{});
  }

  void on(const better_lineage_found& news) override {
    if (!has_place_in(news.in) || !is<without_quorum>(phase_))
      return;
    log(severity::warn,
        "moving to the lineage of " + to_string(news.towards.contact) + ", which has a quorum");
    count(counter::moves);
    former_ = last_peers();
    join(news.towards);
  }

  void on(const eviction_learned& news) override {
    if (config() && news.id == id_)
      step_down("the cluster has removed this member");
  }

  /// A voting actor is never restarted empty: it would have forgotten its votes.
  void on(const actor_died& news) override {
    count(counter::actors_died);
    if (config() || is<joining>(phase_) || is<handing_over>(phase_))
      step_down("an actor of the protocol has died: " + news.cause);
  }

  void on(const leave_requested&) override {
    if (std::exchange(requests_.leave, true))
      return;
    if (is<without_quorum>(phase_) && last_roll_call().is_hopeless)
      return finish_unconfirmed();
    if (config())
      tell(requests_);
    else if (is<joining>(phase_))
      tell(wind_down{});
    else
      return finish();
    leave_by_ = now() + times().leave_deadline();
    wake_at(due());
  }

  void on(const departed&) override {
    if (!is<handing_over>(phase_))
      return;
    if (requests_.leave)
      return finish();
    former_ = last_peers();
    join(std::get<handing_over>(phase_).successor);
  }

  void on(const wake&) override {
    if (now() < due())
      wake_at(due());
    else if (requests_.leave)
      finish_unconfirmed();
    else if (is<evicted>(phase_))
      join();
    else
      on(reform_requested{});
  }

private:
  static constexpr instant never = instant::max();

  struct timed {
    instant due;
  };

  /// It would join now, if it were well.
  struct waiting_for_health : timed {};
  /// When due, it reforms.
  struct joining : timed {};
  struct in_view : timed {};
  /// When due, it reforms.
  struct without_quorum : timed {};
  /// Its leave, or the end of its lineage, is decided. It stays until the others know that.
  struct handing_over : timed {
    std::optional<merge_target> successor;
  };
  /// When due, it rejoins.
  struct evicted : timed {};
  struct gone : timed {};

  /// A leaver has only its deadline. Once it hands over, `leaving` keeps that.
  instant due() const {
    if (requests_.leave && !is<handing_over>(phase_) && !is<gone>(phase_))
      return leave_by_;
    return std::visit([](const timed& phase) { return phase.due; }, phase_);
  }

  member_state state() const override {
    if ((is<in_view>(phase_) && !is_behind()) || (is<handing_over>(phase_) && requests_.leave))
      return member_state::member;
    if (config())
      return member_state::no_quorum;
    if (is<evicted>(phase_))
      return member_state::evicted;
    return is<gone>(phase_) ? member_state::left : member_state::joining;
  }

  bool is_joining_as(const member_id& id) const override {
    return is<joining>(phase_) && id == id_;
  }

  /// The addresses of the others in the last view.
  std::vector<address> last_peers() const {
    std::vector<address> result;
    for (const auto& who : published_->members())
      if (who.address() != options().self)
        result.push_back(who.address());
    return result;
  }

  member take_new_id() {
    RAPID_INVARIANT(!is<gone>(phase_));
    id_ = random_id<member_id>();
    phase_ = joining{{never}};
    // Without seeds, the remembered peers are the only way to others that have founded by
    // themselves.
    auto looks_for_peers = options().seeds.empty() && !lineages_.empty();
    tell(begin_incarnation{
        id_, {former_, looks_for_peers ? remembered_ : std::vector<address>{}, lineages_}});
    report();
    return {id_, options().self, options().name, requests_.tags};
  }

  void join(std::optional<merge_target> towards = std::nullopt) {
    towards_ = towards ? towards : towards_;
    if (requests_.leave) {
      config() ? finish_unconfirmed() : finish();
    } else if (requests_.sick) {
      phase_ = waiting_for_health{{never}};
      tell(end_incarnation{});
      log(severity::warn, "staying out until this process is well");
      report("it is sick, and stays out until it is well");
    } else if (!published_ && options().seeds.empty() && remembered_.empty()) {
      found();
    } else {
      auto is_first_id = !id_;
      tell(join_task{take_new_id(), published_ ? last_peers() : remembered_, towards_,
                     !published_ && mode().members_own_lineage, backoff_.has_evictions(),
                     is_first_id, lineages_, std::exchange(health_to_show_, {})});
    }
  }

  /// Under a new id, since some cluster may be admitting the old one just now.
  void found(std::optional<fork_point> origin = std::nullopt) {
    auto self = take_new_id();
    auto lineage = random_id<lineage_id>();
    count(origin ? counter::reforms : counter::foundings);
    log(severity::info, "founding the lineage " + to_string(lineage));
    install(configuration::found(lineage, self, options().rules, origin), nullptr);
  }

  /// Members take their turn by age, in waves that double, so that usually one reforms and the rest
  /// follow it.
  instant time_to_reform() const {
    if (options().reform_after == duration{} || !mode().members_own_lineage)
      return never;
    auto rank = published_->find(options().self).value_or(published_->size());
    return now() + options().reform_after
           + static_cast<int>(std::bit_width(rank)) * times().reform_stagger();
  }

  void install(const configuration_ptr& next, const change_ptr& change) override {
    RAPID_INVARIANT(config() || is<joining>(phase_));
    if (is<joining>(phase_))
      member_since_ = now();
    tell(install_configuration{next, change});
    if (!next->find(id_))
      return accept_removal(*next, *change);
    phase_ = in_view{{never}};
    towards_.reset();
    lineages_ = with_lineage_of(*next, std::move(lineages_));
    tell(requests_);
    publish(next, change);
  }

  void accept_removal(const configuration& next, const change& cause) {
    if (!requests_.leave && !(cause.merge() && cause.merge()->dissolves()))
      return step_down("the cluster has removed this member in epoch "
                       + std::to_string(number(next.at())));
    phase_ =
        handing_over{{never}, requests_.leave ? std::nullopt : std::optional{cause.merge()->into}};
    tell(start_handover{requests_.leave ? leave_by_ : now()});
    if (requests_.leave)
      return;
    auto detail = "merging into the lineage of " + to_string(cause.merge()->into.contact);
    log(severity::warn, detail);
    count(counter::dissolutions);
    report(detail);
  }

  void step_down(std::string detail) {
    if (requests_.leave)
      return finish();
    tell(end_incarnation{});
    count(counter::evictions);
    auto wait = times().probe_interval;
    health_to_show_ = backoff_.after_eviction(now() - member_since_);
    if (!published_)
      health_to_show_ = {};
    phase_ = evicted{{options().rejoin ? now() + wait : never}};
    if (options().rejoin)
      detail +=
          "; rejoining in "
          + std::to_string(std::chrono::ceil<std::chrono::seconds>(wait + health_to_show_).count())
          + " s" + (health_to_show_ > duration{} ? ", if its links stay healthy" : "");
    log(severity::warn, "evicted: " + detail);
    report(detail);
    wake_at(due());
  }

  void finish_unconfirmed() {
    const auto* detail =
        "the cluster has not confirmed the leave, and may report this member as failed";
    log(severity::warn, detail);
    finish(detail);
  }

  void finish(std::string detail = {}) {
    phase_ = gone{{never}};
    report(std::move(detail));
    tell(life_ended{});
  }

  std::variant<waiting_for_health, joining, in_view, without_quorum, handing_over, evicted, gone>
      phase_ = waiting_for_health{{never}};
  std::vector<address> remembered_;
  wire::lineage_list lineages_;
  std::vector<address> former_; // The last view of the lineage before.
  /// Where a merge leads. It outlasts an id, since it may be the only address that is known there.
  std::optional<merge_target> towards_;
  own_requests requests_;
  rejoin_backoff backoff_;
  instant member_since_{};
  duration health_to_show_{}; // By the next id.
  instant leave_by_ = never;
};

} // namespace rapid::detail
