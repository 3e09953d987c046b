#include "actors/membership/life_cycle.hpp"

#include <bit>

#include "rapid/error.hpp"

#include "actors/io/saved_state.hpp"

namespace rapid::detail {

life_cycle::life_cycle(parts given, std::vector<address> remembered)
    : role(std::move(given)),
      remembered_(std::move(remembered)), requests_{.tags = options().tags,
                                                    .sick = !options().well},
      backoff_(options().times) {
  join();
}

std::vector<address> life_cycle::last_fellows() const {
  std::vector<address> result;
  for (const auto& who : own_.groups.last_view().members())
    if (who.address() != options().self)
      result.push_back(who.address());
  return result;
}

// -- getting in ---------------------------------------------------------------------------------

void life_cycle::take_new_id() {
  current_.reset();
  convalescing_ = false;
  current_.emplace(own_.parent, own_.shared, own_.inlet,
                   member{own_.shared->platform->random_id<member_id>(), options().self,
                          options().name, requests_.tags},
                   former_);
  set_status(member_state::joining);
}

void life_cycle::join(std::optional<merge_target> towards) {
  auto is_newborn = own_.groups.last_view().epoch() == 0;
  timer_.reset();
  if (requests_.sick) {
    current_.reset();
    convalescing_ = true;
    log().warn("staying out until this process is well");
    set_status(member_state::joining, "it is sick, and stays out until it is well");
    return;
  }
  if (is_newborn && options().seeds.empty() && remembered_.empty())
    return found();
  take_new_id();
  current_->join(is_newborn ? remembered_ : last_fellows(), towards,
                 is_newborn && !options().rules.centralized, backoff_.has_evictions());
}

/// Under a new id, since some cluster may be admitting the old one just now.
void life_cycle::found(std::optional<fork_point> origin) {
  take_new_id();
  auto lineage = own_.shared->platform->random_id<lineage_id>();
  own_.shared->count->add(origin ? counter::reforms : counter::foundings);
  log().info("founding the lineage " + to_string(lineage));
  install(configuration::found(lineage, current_->self(), options().rules, origin), nullptr);
}

void life_cycle::on(const founding_agreed& news) {
  if (is_joining_as(news.id))
    found();
}

void life_cycle::on(const id_spent& news) {
  if (is_joining_as(news.id))
    join(news.towards);
}

void life_cycle::on(const join_progress& news) {
  if (!is_joining_as(news.id))
    return;
  if (set_status(member_state::joining, news.detail))
    log().warn("still joining: " + news.detail);
  if (news.alone && own_.groups.last_view().epoch() > 0)
    plan_reform();
  else
    timer_.reset();
}

// -- as a member --------------------------------------------------------------------------------

void life_cycle::install(const configuration_ptr& config, const change_ptr& change) {
  if (!current_->config())
    member_since_ = now();
  current_->install(config, change);
  if (!current_->has_place())
    return find_ourselves_out(change.get());
  if (!requests_.leave)
    timer_.reset();
  current_->wish(requests_);
  publish(config, change.get());
  save_peers(own_.shared, *config);
}

caf::error life_cycle::wish(const own_requests& requests) {
  requests_ = requests;
  if (requests_.sick ? current_ && !current_->config() : convalescing_)
    join(); // Which stops a joiner that has fallen sick.
  else if (current_)
    current_->wish(requests_);
  return caf::none;
}

// -- without a quorum ---------------------------------------------------------------------------

void life_cycle::on(const quorum_report& report) {
  if (!is_seated_in(report.in))
    return;
  current_->note(report);
  if (report.reachable) {
    log().info("a quorum answers again");
    set_status(member_state::member);
    timer_.reset();
    return;
  }
  auto detail =
      "only " + std::to_string(report.present) + " of " + std::to_string(config()->voter_count())
      + (config()->is_centralized()
             ? " servers answer; restore the network, or start the others with their folders"
             : " members answer; restore the network, or if the others have died or restarted, "
               "reform the cluster from any one survivor");
  log().warn("no quorum: " + detail);
  set_status(member_state::no_quorum, detail);
  if (requests_.leave)
    finish_unconfirmed();
  else
    plan_reform();
}

/// By age, in waves that double, so that usually one reforms and the rest follow it.
void life_cycle::plan_reform() {
  if (options().reform_after == duration{} || timer_)
    return;
  auto members = own_.groups.last_view().members();
  auto rank = std::ranges::find(members, options().self, &member::address) - members.begin();
  auto wave = static_cast<int>(std::bit_width(static_cast<std::size_t>(rank)));
  timer_ = {now() + options().reform_after + wave * options().times.reform_stagger(),
            timer_purpose::reform};
}

caf::error life_cycle::reform() {
  const auto last = own_.groups.last_view();
  if (options().rules.centralized)
    return make_error(errc::wrong_state,
                      "only the ensemble decides views; start a majority of its servers");
  if (own_.groups.last_status().state == member_state::member)
    return make_error(
        errc::wrong_state,
        "this member has not lost its quorum, or not noticed yet; reform once its state says so");
  if (last.epoch() == 0 || requests_.leave)
    return make_error(errc::wrong_state,
                      "this process has no view to reform; ask a member that has one");
  log().warn("reforming from epoch " + std::to_string(last.epoch()) + " of "
             + to_string(last.lineage()));
  former_ = last_fellows();
  found(fork_point{last.lineage(), last.epoch()});
  return caf::none;
}

void life_cycle::on(const better_lineage_found& news) {
  if (!is_seated_in(news.in) || own_.groups.last_status().state != member_state::no_quorum)
    return;
  log().warn("going over to the lineage of " + to_string(news.towards.contact)
             + ", which has a quorum");
  own_.shared->count->add(counter::moves);
  former_ = last_fellows();
  join(news.towards);
}

// -- getting out --------------------------------------------------------------------------------

void life_cycle::find_ourselves_out(const change* change) {
  auto dissolved = change != nullptr && change->merge() && change->merge()->dissolves();
  if (!requests_.leave && !dissolved)
    return step_down("the cluster has removed this member in epoch "
                     + std::to_string(number(current_->config()->at())));
  timer_.reset();
  current_->depart();
  if (requests_.leave)
    return;
  successor_ = change->merge()->into;
  auto detail = "merging into the lineage of " + to_string(successor_->contact);
  log().warn(detail);
  own_.shared->count->add(counter::dissolutions);
  set_status(member_state::joining, detail);
}

void life_cycle::on(const departed&) {
  if (!current_ || !current_->config() || current_->has_place())
    return;
  if (requests_.leave)
    return finish();
  former_ = last_fellows();
  join(std::exchange(successor_, std::nullopt));
}

void life_cycle::on(const eviction_learned& news) {
  if (config() && current_->self().id() == news.id)
    step_down("the cluster has removed this member");
}

void life_cycle::note_death(const caf::error& reason) {
  own_.shared->count->add(counter::actors_died);
  if (current_)
    step_down("an actor of the protocol has died: " + describe(reason));
}

void life_cycle::step_down(const std::string& why) {
  if (requests_.leave)
    return finish();
  current_.reset();
  timer_.reset();
  own_.shared->count->add(counter::evictions);
  auto wait = backoff_.after_eviction(now() - member_since_);
  auto detail = why;
  if (options().rejoin) {
    detail += "; rejoining in "
              + std::to_string(std::chrono::ceil<std::chrono::seconds>(wait).count()) + " s";
    timer_ = {now() + wait, timer_purpose::rejoin};
  }
  log().warn("evicted: " + detail);
  set_status(member_state::evicted, detail);
}

void life_cycle::leave() {
  if (std::exchange(requests_.leave, true))
    return;
  if (own_.groups.last_status().state == member_state::no_quorum)
    return finish_unconfirmed();
  if (own_.groups.last_status().state != member_state::member)
    return finish();
  current_->wish(requests_);
  timer_ = {now() + options().times.leave_deadline(), timer_purpose::leave};
}

void life_cycle::finish_unconfirmed() {
  const auto* const detail =
      "the cluster has not confirmed the leave, and may report this member as failed";
  log().warn(detail);
  finish(detail);
}

std::optional<instant> life_cycle::next_step() const {
  return timer_ ? std::optional{timer_->first} : std::nullopt;
}

void life_cycle::advance() {
  if (!timer_ || now() < timer_->first)
    return;
  switch (std::exchange(timer_, std::nullopt)->second) {
    case timer_purpose::rejoin:
      return join();
    case timer_purpose::reform:
      return static_cast<void>(reform());
    case timer_purpose::leave:
      return finish_unconfirmed();
  }
}

} // namespace rapid::detail
