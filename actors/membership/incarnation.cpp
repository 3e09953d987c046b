#include "actors/membership/incarnation.hpp"

#include "actors/agreement/paxos_fallback.hpp"
#include "actors/agreement/role_actors.hpp"
#include "actors/agreement/vote_counter.hpp"
#include "actors/clients/role_actors.hpp"
#include "actors/detection/alert_broadcaster.hpp"
#include "actors/detection/cut_detector.hpp"
#include "actors/detection/observer.hpp"
#include "actors/detection/probe_relay.hpp"
#include "actors/ensemble/role_actors.hpp"
#include "actors/membership/role_actors.hpp"

namespace rapid::detail {

struct incarnation::actors {
  /// These live for one configuration, so that no count or vote can outlive it.
  struct for_configuration {
    child<quorum_watch> watch;
    child<paxos_fallback> fallback;
    child<vote_counter> voter;
    child<cut_detector> detector;
    child<alert_broadcaster> broadcaster;
    child<suspicion_forwarder> forwarder;
    child<server_admission> seats;
    child<reform_checker> reformer; // Started only when the quorum is lost.
  };

  child<detail::joiner> joiner;
  child<detail::founder> founder;
  child<merge_detector> merger;
  child<leave_checker> leaves;
  child<view_confirmer> confirmer;
  child<decision_broadcaster> decisions;
  child<decision_fetcher> fetcher;
  child<client_feeder> clients;
  child<view_follower> follower;
  child<detail::observer> observer;
  child<joiner_admission> admission;
  child<detail::leaver> leaver;
  child<probe_relay> relay;
  child<server_joiner> seat_seeker;
  child<member_sampler> sampler;
  std::optional<for_configuration> current;
};

incarnation::incarnation(caf::scheduled_actor& parent, context_ptr shared, dispatcher inlet,
                         member_id self, search_plan search)
    : parent_(parent), supervisor_(caf::actor_cast<supervisor>(parent.ctrl())),
      context_(std::move(shared)), dispatcher_(std::move(inlet)), id_(self),
      search_(std::move(search)), all_(std::make_unique<actors>()) {
  context_->packets.present(id_, nullptr);
}

incarnation::~incarnation() {
  context_->packets.present(member_id{}, nullptr);
  tell(dispatcher_, routes{});
}

template <class State, class... Args>
auto incarnation::start(Args... args) {
  return child<typename State::handle>{
      parent_, spawn_state<State>(parent_.system(), context_, std::move(args)...)};
}

void incarnation::join(const join_task& task) {
  auto to =
      outlets{}.to<founding_agreed, join_progress, snapshot_fetched, id_spent, join_abandoned>(
          supervisor_);
  all_->joiner = start<joiner_state>(to, task);
  all_->founder = start<founder_state>(to.to<contact_found, quorum_heard_of>(*all_->joiner), task);
  update_routes();
}

void incarnation::seek_seat() {
  all_->seat_seeker = start<server_joiner_state>(
      outlets{}.to<ensemble_convened, snapshot_fetched, join_progress>(supervisor_), id_);
  update_routes();
}

void incarnation::follow(std::shared_ptr<configuration_pool> pool) {
  all_->follower = start<view_follower_state>(
      outlets{}.to<view_followed, following_trouble>(supervisor_), id_, std::move(pool));
  update_routes();
}

void incarnation::hand_over(instant deadline) {
  all_->leaver = start<leaver_state>(outlets{}.to<departed>(supervisor_), latest_.config, deadline);
  update_routes();
}

void incarnation::start_lasting_actors() {
  auto& all = *all_;
  const auto& options = context_->options;
  all.joiner = {};
  all.founder = {};
  all.seat_seeker = {};
  all.merger = start<merge_detector_state>(
      outlets{}.to<better_lineage_found, seed_met>(supervisor_), id_, std::move(search_));
  all.decisions = start<decision_broadcaster_state>(outlets{}, id_);
  all.clients = start<client_feeder_state>(outlets{});
  all.fetcher = start<decision_fetcher_state>(
      outlets{}.to<decided, snapshot_fetched, eviction_learned, lag_changed>(supervisor_), id_);
  all.confirmer = start<view_confirmer_state>(outlets{});
  if (!mode_of(options.rules).outlives_members)
    all.leaves = start<leave_checker_state>(outlets{});
  all.admission = start<joiner_admission_state>(outlets{});
  if (!options.is_server())
    all.relay = start<probe_relay_state>(outlets{}, id_);
  all.observer = start<observer_state>(options.indirect_probes > 0 ? *all.relay : probe_relay{});
  if (options.is_server())
    all.sampler = start<member_sampler_state>(outlets{});
}

void incarnation::install(configuration_ptr config, const change_ptr& change,
                          const std::shared_ptr<ledger>& votes) {
  auto& all = *all_;
  if (!latest_.config)
    start_lasting_actors();
  auto past = change ? *latest_.past : history{config->at(), context_->options.history_length};
  if (change)
    context_->count->add(counter::history_trimmed, past.append({latest_.config->id(), change}));
  auto parent = change ? latest_.config : nullptr;
  latest_ = {std::move(config), parent, std::make_shared<const history>(std::move(past))};
  context_->packets.present(id_, latest_.config.get(), votes && votes->inherited().vote);
  tell(*all.decisions, latest_);
  tell(*all.fetcher, latest_);
  tell(*all.clients, latest_);
  if (latest_.config->has(id_)) {
    take_place({latest_.config, latest_.config->find(id_).value_or(no_index),
                latest_.config->find_voter(id_).value_or(no_index)},
               votes);
  } else {
    all.current.reset();
    all.relay = {};
    all.observer = {};
    all.admission = {};
    all.fetcher = {};
    all.merger = {};
    all.leaves = {};
    all.confirmer = {};
  }
  latest_.parent = nullptr; // A large configuration should not be held longer than it is needed.
  update_routes();
}

/// From the last of the pipeline to the first, so that each can be given the next.
void incarnation::start_voting(const position& place, const std::shared_ptr<ledger>& votes) {
  auto& now = *all_->current;
  auto past = votes ? votes->inherited() : voting_record{};
  auto to = outlets{}.to<decided>(supervisor_).persist_in(votes);
  now.fallback = start<paxos_fallback_state>(to, place, past);
  now.voter = start<vote_counter_state>(
      to.to<fast_round_status, round_closed>(*now.fallback).to<check_stayers>(*all_->leaves), place,
      past);
  tell(*all_->leaves, rewired<installed>{{}, outlets{}.to<stayers_answered>(*now.voter)});
  tell(*now.fallback, rewired<fast_round_wired>{{}, outlets{}.to<close_round>(*now.voter)});
  receiver<suspicion> observers = *all_->observer;
  if (place.is_server()) {
    now.forwarder =
        start<suspicion_forwarder_state>(outlets{}.to<suspicion>(*all_->sampler), place);
    observers = *now.forwarder;
  }
  auto tell_need = [watch = *now.watch, fallback = *now.fallback](const need_changed& news) {
    tell(watch, news);
    tell(fallback, news);
  };
  now.detector = start<cut_detector_state>(outlets{}
                                               .to<cut_changed>(*now.voter)
                                               .to<suspicion>(observers)
                                               .to<change_stalled>(*all_->observer)
                                               .call<need_changed>(tell_need),
                                           place.config);
  if (place.is_server())
    now.seats = start<server_admission_state>(outlets{}.to<seat_wanted>(*now.detector), place);
}

void incarnation::take_place(const position& place, const std::shared_ptr<ledger>& votes) {
  auto& all = *all_;
  auto& now = all.current.emplace();
  tell(*all.relay, installed{place.config});
  now.watch = start<quorum_watch_state>(
      outlets{}.to<quorum_report>(*all.observer).to<quorum_changed, overdue_changed>(supervisor_),
      place);
  if (place.voter != no_index)
    start_voting(place, votes);
  now.broadcaster =
      start<alert_broadcaster_state>(outlets{}.to<alerts_changed>(*now.detector), place);
  auto from_observer =
      outlets{}.to<own_alert, own_warning>(*now.broadcaster).to<reach_changed>(*now.watch);
  if (place.is_server()) {
    from_observer.to<silence_changed>(*all.sampler);
    auto assign = [to = *all.observer, from_observer](const observe& task) {
      tell(to, rewired<observe>{task, from_observer});
    };
    tell(*all.sampler, rewired<position>{place, outlets{}.call<observe>(assign)});
  } else {
    tell(*all.observer, rewired<observe>{{place, place.config->subjects(place.me)},
                                         from_observer.to<doubt_changed>(*now.voter)});
  }
  auto to_broadcaster = outlets{}.to<own_alert, own_merge_step>(*now.broadcaster);
  tell(*all.admission, rewired<installed>{latest_, to_broadcaster});
  tell(*all.merger, rewired<installed>{{place.config}, to_broadcaster});
  tell(*all.confirmer, installed{place.config});
}

void incarnation::update_routes() {
  const auto& all = *all_;
  routes to{.config = latest_.config,
            .joiner = *all.joiner,
            .founder = *all.founder,
            .seed_answerer = *all.founder,
            .server_joiner = *all.seat_seeker,
            .observer = *all.observer,
            .probe_relay = *all.relay,
            .admission = *all.admission,
            .roll_caller = *all.leaver,
            .decision_broadcaster = *all.decisions,
            .decision_fetcher = *all.fetcher,
            .client_feeder = *all.clients,
            .view_follower = *all.follower};
  if (const auto& now = all.current) {
    to.seed_answerer = *all.merger;
    to.server_admission = *now->seats;
    to.roll_caller = *now->watch;
    to.watch = *now->watch;
    to.view_confirmer = *all.confirmer;
    to.broadcaster = *now->broadcaster;
    to.voter = *now->voter;
    to.fallback = *now->fallback;
    to.leave_checker = *all.leaves;
    to.reform_checker = *now->reformer;
  }
  tell(dispatcher_, std::move(to));
}

void incarnation::pass_on(const own_requests& requests) const {
  tell(*all_->current.value().broadcaster, requests);
}

void incarnation::pass_on(const wind_down& order) const {
  tell(*all_->joiner, order);
}

void incarnation::pass_on(const seeds_sought& wish) const {
  tell(*all_->merger, wish);
  for (const auto& [where, until] : wish.seeds)
    tell(*all_->joiner, contact_found{where});
}

void incarnation::pass_on(const quorum_report& report) {
  tell(*all_->merger, report);
  auto& reformer = all_->current.value().reformer;
  const auto& options = context_->options;
  if (!*reformer && options.auto_reform && mode_of(options.rules).members_own_lineage) {
    reformer = start<reform_checker_state>(outlets{}.to<reform_warranted>(supervisor_), id_,
                                           latest_.config);
    update_routes();
  }
  tell(*reformer, report);
}

void incarnation::pass_on(const list_alerts& request) const {
  tell(*all_->current.value().broadcaster, request);
}

const view_confirmer& incarnation::confirmer() const {
  return *all_->confirmer;
}

diagnose incarnation::diagnostic_sources() const {
  return {latest_.config, id_, *all_->observer, *all_->current.value().broadcaster};
}

} // namespace rapid::detail
