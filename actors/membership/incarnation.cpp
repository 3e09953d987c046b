#include "actors/membership/incarnation.hpp"

#include <caf/send.hpp>

namespace rapid::detail {

incarnation::incarnation(caf::scheduled_actor& parent, context_ptr shared, dispatcher inlet,
                         member self, std::vector<address> former)
    : parent_(parent), context_(std::move(shared)), dispatcher_(std::move(inlet)),
      self_(std::move(self)), former_(std::move(former)) {
  context_->packets.present(self_.id(), nullptr);
}

incarnation::~incarnation() {
  context_->packets.present(member_id{}, nullptr);
  caf::anon_send(dispatcher_, routes{});
}

supervisor incarnation::boss() const {
  return caf::actor_cast<supervisor>(parent_.ctrl());
}

void incarnation::join(std::vector<address> peers, std::optional<merge_target> towards,
                       bool may_found, bool returning) {
  founder_ =
      adopt(spawn_founder(parent_.system(), context_, {self_.id(), peers, may_found, boss()}));
  joiner_ = adopt(spawn_joiner(parent_.system(), context_,
                               {self_, std::move(peers), towards, boss(), returning}));
  update_routes();
}

void incarnation::enlist() {
  server_joiner_ = adopt(spawn_server_joiner(parent_.system(), context_, self_.id(), boss()));
  update_routes();
}

diagnose incarnation::informants() const {
  return term_ ? diagnose{latest_.config, self_.id(), *observer_, *term_->broadcaster} : diagnose{};
}

void incarnation::ask(const list_alerts& request) const {
  caf::anon_send(*term_->broadcaster, request);
}

void incarnation::note(const quorum_report& report) {
  caf::anon_send(*merge_detector_, report);
}

void incarnation::spawn_standing_actors() {
  auto& system = parent_.system();
  joiner_ = {};
  founder_ = {};
  server_joiner_ = {};
  merge_detector_ =
      adopt(spawn_merge_detector(system, context_, {self_.id(), std::move(former_), boss()}));
  decision_broadcaster_ = start<decision_broadcaster_state>(outlets{}, self_.id());
  decision_fetcher_ = start<decision_fetcher_state>(
      outlets{}.to<decided, snapshot_fetched, eviction_learned>(boss()), self_.id());
  view_confirmer_ = start<view_confirmer_state>(outlets{}, self_.id());
  admission_ = adopt(spawn_admission(system, context_));
  if (!context_->options.is_server())
    probe_relay_ = start<probe_relay_state>(outlets{}, self_.id());
  observer_ = (start<observer_state>(context_->options.indirect_probes > 0 ? *probe_relay_
                                                                           : probe_relay{}));
  if (context_->options.is_server())
    member_sampler_ = adopt(spawn_member_sampler(system, context_, *observer_));
}

void incarnation::install(configuration_ptr config, const change_ptr& change,
                          std::shared_ptr<ledger> book) {
  if (!latest_.config)
    spawn_standing_actors();
  auto past = change ? *latest_.past : history{config->at(), context_->options.history_length};
  if (change)
    context_->count->add(counter::history_trimmed, past.append({latest_.config->id(), change}));
  auto parent = change ? latest_.config : nullptr;
  latest_ = {std::move(config), parent, std::make_shared<const history>(std::move(past))};
  context_->packets.present(self_.id(), latest_.config.get());
  caf::anon_send(*decision_broadcaster_, latest_);
  caf::anon_send(*decision_fetcher_, latest_);
  if (latest_.config->has(self_.id())) {
    take_seat({latest_.config, latest_.config->find(self_.id()).value_or(no_index),
               latest_.config->find_voter(self_.id()).value_or(no_index)},
              book);
  } else {
    term_.reset();
    probe_relay_ = {};
    observer_ = {};
    admission_ = {};
    decision_fetcher_ = {};
    merge_detector_ = {};
    view_confirmer_ = {};
  }
  latest_.parent = nullptr;
  update_routes();
}

/// From the last of the pipeline to the first, so that each can be given the next.
void incarnation::take_up_voting(const position& place, const std::shared_ptr<ledger>& book) {
  auto& system = parent_.system();
  auto& all = *term_;
  auto past = book ? book->inherited() : voting_record{};
  auto to = outlets{}.to<decided>(boss()).persist_in(book);
  all.fallback = start<paxos_fallback_state>(to, place, past);
  all.voter =
      start<vote_counter_state>(to.to<fast_round_status, round_closed>(*all.fallback), place, past);
  caf::anon_send(*all.fallback,
                 rewired<fast_round_wired>{{}, outlets{}.to<close_round>(*all.voter)});
  receiver<suspicion> observers = *observer_;
  if (*member_sampler_) {
    all.suspicions = adopt(spawn_suspicion_forwarder(system, context_, place, *member_sampler_));
    observers = *all.suspicions;
  }
  all.detector = start<cut_detector_state>(
      outlets{}.to<cut_changed>(*all.voter).to<suspicion>(observers).to<need_changed>(*all.watch),
      place.config);
  if (*member_sampler_)
    all.door = adopt(spawn_server_admission(system, context_, place, *all.detector));
}

void incarnation::take_seat(const position& place, const std::shared_ptr<ledger>& book) {
  auto& all = term_.emplace();
  caf::anon_send(*probe_relay_, installed{place.config, nullptr, nullptr});
  all.watch = start<quorum_watch_state>(
      outlets{}
          .to<quorum_report>(*observer_)
          .call<quorum_changed>([to = boss()](const quorum_changed& x) { tell(to, x.latest); }),
      place);
  if (place.voter != no_index)
    take_up_voting(place, book);
  all.broadcaster =
      start<alert_broadcaster_state>(outlets{}.to<alerts_changed>(*all.detector), place);
  if (*member_sampler_)
    caf::anon_send(
        *member_sampler_,
        rewired<observe>{{place},
                         outlets{}.to<own_alert>(*all.broadcaster).to<reach_changed>(*all.watch)});
  else
    caf::anon_send(*observer_, rewired<observe>{{place, place.config->subjects(place.me)},
                                                outlets{}
                                                    .to<own_alert>(*all.broadcaster)
                                                    .to<reach_changed>(*all.watch)
                                                    .to<doubt_changed>(*all.voter)});
  caf::anon_send(*admission_, admit_to{latest_, *all.broadcaster});
  caf::anon_send(*merge_detector_, scout_for{place.config, *all.broadcaster});
  caf::anon_send(*view_confirmer_, installed{place.config, nullptr, nullptr});
}

void incarnation::depart() {
  departure_ = start<leaver_state>(outlets{}.to<departed>(boss()), latest_.config);
  update_routes();
}

void incarnation::wish(const own_requests& requests) {
  if (term_)
    caf::anon_send(*term_->broadcaster, requests);
}

void incarnation::update_routes() {
  routes to{.config = latest_.config,
            .joiner = *joiner_,
            .founder = *founder_,
            .greeter = *founder_,
            .server_joiner = *server_joiner_,
            .observer = *observer_,
            .probe_relay = *probe_relay_,
            .admission = *admission_,
            .roll_caller = *departure_,
            .decision_broadcaster = *decision_broadcaster_,
            .decision_fetcher = *decision_fetcher_};
  if (term_) {
    to.greeter = *merge_detector_;
    to.server_admission = *term_->door;
    to.roll_caller = *term_->watch;
    to.watch = *term_->watch;
    to.view_confirmer = *view_confirmer_;
    to.broadcaster = *term_->broadcaster;
    to.voter = *term_->voter;
    to.fallback = *term_->fallback;
  }
  caf::anon_send(dispatcher_, std::move(to));
}

} // namespace rapid::detail
