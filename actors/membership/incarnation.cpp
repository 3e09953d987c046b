#include "actors/membership/incarnation.hpp"

#include <caf/send.hpp>

namespace rapid::detail {

incarnation::incarnation(caf::scheduled_actor& parent, context_ptr shared, dispatcher inlet,
                         tag_map tags, std::vector<address> former)
    : parent_(parent), context_(std::move(shared)), dispatcher_(std::move(inlet)),
      self_(context_->machine->random_id<member_id>(), context_->options.self,
            context_->options.name, std::move(tags)),
      former_(std::move(former)) {
  context_->wire.present(self_.id(), nullptr);
}

incarnation::~incarnation() {
  context_->wire.present(member_id{}, nullptr);
  caf::anon_send(dispatcher_, routes{});
}

supervisor incarnation::boss() const {
  return caf::actor_cast<supervisor>(parent_.ctrl());
}

void incarnation::join(std::vector<address> peers, std::optional<heading> towards, bool may_found) {
  founder_ =
      adopt(spawn_founder(parent_.system(), context_, {self_.id(), peers, may_found, boss()}));
  joiner_ =
      adopt(spawn_joiner(parent_.system(), context_, {self_, std::move(peers), towards, boss()}));
  update_routes();
}

void incarnation::note(const quorum_report& report) {
  caf::anon_send(*scout_, report);
}

void incarnation::install(configuration_ptr config, const change_ptr& step) {
  auto& system = parent_.system();
  if (!latest_.config) {
    joiner_ = {};
    founder_ = {};
    scout_ = adopt(spawn_scout(system, context_, {self_.id(), std::move(former_), boss()}));
    herald_ = adopt(spawn_herald(system, context_, self_.id()));
    catch_up_ = adopt(spawn_catch_up(system, context_, self_.id(), boss()));
    view_check_ = adopt(spawn_view_check(system, context_, self_.id()));
    observer_ = adopt(spawn_observer(system, context_));
    admission_ = adopt(spawn_admission(system, context_));
  }
  auto past = step ? *latest_.past : history{config->at(), context_->options.history_length};
  if (step)
    context_->count->add(counter::history_trimmed, past.append({latest_.config->id(), step}));
  auto parent = step ? latest_.config : nullptr;
  latest_ = {std::move(config), parent, std::make_shared<const history>(std::move(past))};
  context_->wire.present(self_.id(), latest_.config.get());
  caf::anon_send(*herald_, latest_);
  caf::anon_send(*catch_up_, latest_);
  if (auto me = latest_.config->find(self_.id())) {
    take_seat({latest_.config, *me});
  } else {
    voters_.reset();
    observer_ = {};
    admission_ = {};
    catch_up_ = {};
    scout_ = {};
    view_check_ = {};
  }
  latest_.parent = nullptr;
  update_routes();
}

/// From the last of the pipeline to the first, so that each can be given the next.
void incarnation::take_seat(const seat& place) {
  auto& system = parent_.system();
  auto& all = voters_.emplace();
  all.watch = adopt(spawn_quorum_watch(system, context_, place, *observer_, boss()));
  all.fallback = adopt(spawn_paxos_fallback(system, context_, place, boss()));
  all.voter = adopt(spawn_vote_counter(system, context_, place, *all.fallback, boss()));
  caf::anon_send(*all.fallback, fast_round_at{*all.voter});
  all.detector = adopt(
      spawn_cut_detector(system, context_, place.config, {*all.voter, *observer_, *all.watch}));
  all.broadcaster = adopt(spawn_alert_broadcaster(system, context_, place, *all.detector));
  caf::anon_send(*observer_, observe{place, *all.broadcaster, *all.voter, *all.watch});
  caf::anon_send(*admission_, admit_to{latest_, place.me, *all.broadcaster});
  caf::anon_send(*scout_, scout_for{place.config, *all.broadcaster});
  caf::anon_send(*view_check_, installed{place.config, nullptr, nullptr});
}

void incarnation::depart() {
  departure_ = adopt(spawn_departure(parent_.system(), context_, latest_.config, boss()));
  update_routes();
}

void incarnation::wish(const own_wishes& wishes) {
  if (voters_)
    caf::anon_send(*voters_->broadcaster, wishes);
}

void incarnation::update_routes() {
  routes to{.config = latest_.config,
            .joiner = *joiner_,
            .founder = *founder_,
            .greeter = *founder_,
            .observer = *observer_,
            .admission = *admission_,
            .roll_caller = *departure_,
            .herald = *herald_,
            .catch_up = *catch_up_};
  if (voters_) {
    to.greeter = *scout_;
    to.roll_caller = *voters_->watch;
    to.watch = *voters_->watch;
    to.view_check = *view_check_;
    to.broadcaster = *voters_->broadcaster;
    to.voter = *voters_->voter;
    to.fallback = *voters_->fallback;
  }
  caf::anon_send(dispatcher_, std::move(to));
}

} // namespace rapid::detail
