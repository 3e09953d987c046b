#include "actors/patterns/hosting/instance_set.hpp"

#include "topology/attributes.hpp"

namespace rapid::detail {

instance_set::instance_set(caf::local_actor& host, pattern_context& shared, hosting_task task)
    : host_(host), shared_(shared), task_(std::move(task)),
      lease_(std::make_shared<shared_lease>(shared.carrier)), extension_(shared.terms.stated.stop) {
}

instance_set::entry* instance_set::find(const std::string& key) {
  return all_.find(key);
}

instance_set::entry* instance_set::find(caf::actor_id who) {
  auto found = by_actor_.find(who);
  return found == by_actor_.end() ? nullptr : found->second;
}

// -- the start and the end ------------------------------------------------------------------------

instance_set::entry& instance_set::add(const std::string& key, instant now) {
  auto [added, is_new] = all_.try_emplace(key, instance{backlog{shared_.carrier}, now, now});
  RAPID_INVARIANT(is_new && has_lease(now));
  *task_.running = all_.size();
  if (task_.life)
    orders_.items.emplace_back(load_wanted{key});
  return *added;
}

void instance_set::spawn(entry& each, const view& current, std::string record_bytes) {
  auto& [key, own] = each;
  RAPID_INVARIANT(own.now == phase::loading && !own.stop);
  patterns::instance given{key, {current.lineage(), current.epoch(), ++serial_}};
  if (task_.life) {
    auto life = std::make_shared<instance_life>(lease_, task_.life, std::move(given),
                                                std::move(record_bytes));
    own.gate = life;
    own.actor = life->spawn();
    tell_from_handler(host_, own.actor, life_step{life_step::kind::begin});
  } else {
    own.gate = std::make_shared<lease_gate>(lease_);
    own.actor = task_.make(shared_.system(), given, own.gate);
  }
  own.now = task_.life ? phase::starting : phase::running;
  by_actor_[own.id = own.actor.id()] = &each;
  shared_.count(counter::instances_started);
  shared_.log(task_.what.by_key ? severity::debug : severity::info, title(key) + " starts");
}

void instance_set::note_loading(const entry& each, instant now) {
  load_ends_.emplace_back(now + task_.life->load_timeout, each.second.id);
}

void instance_set::note_answered(caf::actor_id who, bool is_success) {
  auto* each = find(who);
  if (each == nullptr)
    return;
  if (is_success && !std::exchange(each->second.has_answered, true))
    backoff_.note_success(each->first);
  if (--each->second.open == 0 && each->second.stop)
    tell_to_end(*each);
}

std::optional<instance_set::ended_instance>
instance_set::note_down(caf::actor_id who, const caf::error& reason, instant now) {
  auto found = by_actor_.extract(who);
  if (!found)
    return std::nullopt;
  auto& [key, own] = *found.mapped();
  // One that ends normally may have left its answers to another actor.
  ended_instance result{key, own.open > 0 && (reason || own.stop)};
  shared_.count(counter::instances_stopped);
  auto was_killed = own.stop && (own.stop->was_killed || now >= own.stop->kill_at);
  auto has_failed = reason && reason != caf::exit_reason::user_shutdown;
  if (has_failed && was_killed && !own.stop->was_killed)
    note_cut_short(key);
  if (has_failed && !was_killed && (own.gate->has_started || !own.gate->is_deposed()))
    result.failed_start = note_failure(*found.mapped(), reason, now);
  else if (own.now == phase::starting && !own.stop)
    result.failed_start = note_failure(
        *found.mapped(), make_error(errc::unreachable, "it has ended before it had loaded"), now);
  else
    shared_.log(task_.what.by_key ? severity::debug : severity::info, title(key) + " has stopped");
  unload(*found.mapped());
  return result;
}

void instance_set::unload(entry& each) {
  each.second.now = phase::unloading;
  each.second.actor = nullptr;
  each.second.gate = nullptr;
  stopping_.emplace(each.first, &each);
  if (task_.life)
    orders_.items.emplace_back(unload_wanted{each.first});
}

void instance_set::send_orders() {
  if (!orders_.items.empty())
    tell_from_handler(host_, task_.keeper, std::exchange(orders_, {}));
}

void instance_set::remove(const std::string& key) {
  stopping_.erase(key);
  all_.erase(key);
  *task_.running = all_.size();
}

/// Returns the error for the calls that wait for an instance which never got ready.
caf::error instance_set::note_failure(const entry& each, const caf::error& reason, instant now) {
  const auto& [key, own] = each;
  auto cause = cause_in(shared_.system(), reason);
  shared_.count(counter::instances_failed);
  if (own.now == phase::running && own.gate->has_started
      && (own.has_answered || now - own.started_at > std::chrono::seconds{1})) {
    backoff_.note_success(key);
    shared_.log(severity::error, title(key) + " has failed: " + printable(cause));
    return {};
  }
  shared_.count(counter::starts_failed);
  // Each caller should get this very error, so there is no pause to answer them from.
  if (reason == errc::unreadable_state) {
    shared_.log(severity::error, cause, "unreadable state");
    return reason;
  }
  const auto& record = backoff_.note_failure(key, cause, now);
  shared_.log(severity::error,
              title(key) + " has failed at its start: " + printable(cause)
                  + "; it may start again in "
                  + std::to_string((record.retry_at - now) / std::chrono::milliseconds{1}) + " ms");
  return own.now == phase::starting
             ? make_error(errc::unreachable, title(key) + " fails to start: " + cause)
             : caf::error{};
}

// -- stopping -------------------------------------------------------------------------------------

instant instance_set::latest_end() const {
  return lease_->until() + extension_;
}

void instance_set::keep_old_rule(bool is_on) {
  const auto& [stated, equal_lease] = shared_.terms;
  extension_ = is_on ? std::min(stated.stop, equal_lease - stated.lease) : stated.stop;
  for (const auto& [key, each] : stopping_) {
    if (auto& own = each->second; own.actor && !own.gate->is_deposed()) {
      own.gate->end_at(own.stop->kill_at = std::min(own.stop->kill_at, latest_end()));
      next_stop_check_ = std::min(next_stop_check_, own.stop->kill_at);
    }
  }
}

void instance_set::plan_stop(entry& each, stop_plan plan) {
  each.second.stop = plan;
  if (each.second.now == phase::loading)
    return unload(each);
  each.second.gate->end_at(plan.kill_at);
  stopping_.emplace(each.first, &each);
  next_stop_check_ = std::min(next_stop_check_, plan.exit_at);
}

void instance_set::stop(entry& each, stop_reason reason, instant now) {
  if (each.second.stop || each.second.now == phase::unloading)
    return;
  auto kill_at = std::max(now, std::min(now + shared_.terms.stated.stop, latest_end()));
  plan_stop(each, {now + (kill_at - now) / 5 * 4, kill_at, reason});
  if (each.second.open == 0)
    pace_.add(each.first, now + std::min<duration>((kill_at - now) / 3, stop_pace::longest));
}

void instance_set::stop_moved(const std::function<bool(const std::string&)>& has_moved,
                              stop_reason reason, instant now) {
  auto before = stopping_.size();
  all_.for_each([&](entry& each) {
    if (!each.second.stop && has_moved(each.first))
      stop(each, reason, now);
  });
  auto moved = stopping_.size() - before;
  shared_.count(counter::instances_moved, moved);
  if (moved > 0)
    shared_.log(severity::info, task_.what.by_key
                                    ? "moving " + std::to_string(moved) + " of the entities of "
                                          + printable(task_.what.name) + " away"
                                    : "moving " + title({}) + " away");
}

void instance_set::hasten(const std::string& key) {
  if (auto* each = find(key); each != nullptr && each->second.stop && each->second.open == 0)
    tell_to_end(*each);
}

void instance_set::tell_to_end(entry& each, const caf::error& failure) {
  auto& own = each.second;
  if (std::exchange(own.stop->was_told, true) || !own.actor)
    return;
  if (task_.life)
    tell_from_handler(host_, own.actor,
                      life_step{life_step::kind::stop, own.stop->reason, 0, failure});
  else
    tell_exit(own.actor, caf::exit_reason::user_shutdown);
}

void instance_set::depose(entry& each, stop_reason reason, instant now, const caf::error& failure) {
  auto& own = each.second;
  if (own.now == phase::unloading || (own.stop && own.stop->was_killed))
    return;
  auto kill_at = task_.life ? now + shared_.terms.stated.stop : now;
  // It is deposed before its end is put off, so that it does no work in between.
  if (own.gate && own.gate->is_deposed())
    kill_at = own.stop->kill_at;
  else if (own.gate && task_.life)
    own.gate->depose();
  plan_stop(each, {now, kill_at, reason});
  if (!own.actor)
    return;
  if (!task_.life)
    return kill(each);
  tell_to_end(each, failure);
  if (reason != stop_reason::lease_lost && !has_lease(now))
    lease_->wake_all();
}

void instance_set::depose_all(instant now) {
  all_.for_each([&](entry& each) { depose(each, stop_reason::lease_lost, now); });
  lease_->set(instant::min());
}

void instance_set::kill(entry& each) {
  each.second.stop->was_told = each.second.stop->was_killed = true;
  each.second.gate->end_at(instant::min());
  tell_exit(each.second.actor, caf::exit_reason::kill);
}

void instance_set::kill_all(instant now) {
  all_.for_each([&](entry& each) {
    each.second.stop = {now, now};
    if (each.second.actor)
      kill(each);
  });
  lease_->set(instant::min());
}

void instance_set::note_cut_short(const std::string& key) {
  shared_.count(counter::instances_cut_short);
  shared_.log(severity::warn, title(key) + " has not stopped in time, and is killed", "cut short");
}

// -- deadlines ------------------------------------------------------------------------------------

instant instance_set::tend(instant now) {
  if (now >= next_sweep_)
    stop_idle(now);
  for (const auto& key : pace_.take(now))
    hasten(key);
  enforce_loads(now);
  if (now >= next_stop_check_)
    enforce_stops(now);
  return std::min({all_.empty() ? instant::max() : next_sweep_, pace_.next(), next_stop_check_,
                   load_ends_.empty() ? instant::max() : load_ends_.front().first});
}

void instance_set::stop_idle(instant now) {
  constexpr duration longest_gap = std::chrono::minutes{1};
  next_sweep_ = now + (task_.what.by_key ? std::min(task_.idle / 4, longest_gap) : longest_gap);
  backoff_.sweep(now);
  all_.for_each([&](entry& each) {
    if (const auto& own = each.second; task_.what.by_key && own.now == phase::running
                                       && own.open == 0 && now - own.last_used >= task_.idle)
      stop(each, stop_reason::idle, now);
  });
}

void instance_set::enforce_loads(instant now) {
  for (; !load_ends_.empty() && load_ends_.front().first <= now; load_ends_.pop_front()) {
    auto* each = find(load_ends_.front().second);
    if (each == nullptr || each->second.now != phase::starting || each->second.stop)
      continue;
    // It fails as if it had said so itself, even if it awaits an answer.
    auto limit = task_.life->load_timeout / std::chrono::milliseconds{1};
    tell(each->second.actor,
         life_step{.what = life_step::kind::load_overdue,
                   .failure = make_error(errc::timed_out, "its load was not complete within "
                                                              + std::to_string(limit) + " ms")});
  }
}

void instance_set::enforce_stops(instant now) {
  next_stop_check_ = instant::max();
  auto has_killed = false;
  for (const auto& [key, each] : stopping_) {
    if (!each->second.actor || each->second.stop->was_killed)
      continue;
    auto& plan = *each->second.stop;
    if (now >= plan.exit_at)
      tell_to_end(*each);
    if (now < plan.kill_at) {
      next_stop_check_ =
          std::min({next_stop_check_, plan.kill_at, plan.was_told ? plan.kill_at : plan.exit_at});
      continue;
    }
    kill(*each);
    has_killed = true;
    note_cut_short(each->first);
  }
  if (has_killed)
    lease_->wake_all();
}

} // namespace rapid::detail
