#include "actors/patterns/hosting/instance_set.hpp"

#include "topology/attributes.hpp"

namespace rapid::detail {

instance_set::instance_set(pattern_context& shared, hosting_task task)
    : shared_(shared), task_(std::move(task)),
      lease_(std::make_shared<shared_lease>(shared.carrier)), extension_(shared.terms.stated.stop) {
}

std::string instance_set::title(const std::string& key) const {
  return task_.what.by_key ? "the entity " + printable(key) + " of " + printable(task_.what.name)
                           : "the singleton " + printable(task_.what.name);
}

instance_set::instance* instance_set::find(const std::string& key) {
  auto found = running_.find(key);
  return found == running_.end() ? nullptr : &found->second;
}

instance_set::instance& instance_set::start(const std::string& key, const view& current,
                                            instant now) {
  RAPID_INVARIANT(!running_.contains(key) && has_lease(now));
  auto gate = std::make_shared<lease_gate>(lease_);
  auto actor =
      task_.make(shared_.system(), {key, {current.lineage(), current.epoch(), ++serial_}}, gate);
  auto& entry =
      *running_.emplace(key, instance{actor, std::move(gate), backlog{shared_.carrier}, now, now})
           .first;
  by_actor_[actor.id()] = &entry;
  *task_.running = running_.size();
  shared_.count(counter::instances_started);
  shared_.log(task_.what.by_key ? severity::debug : severity::info, title(key) + " starts");
  return entry.second;
}

void instance_set::note_answered(caf::actor_id who, bool is_success) {
  auto found = by_actor_.find(who);
  if (found == by_actor_.end())
    return;
  auto& [key, each] = *found->second;
  if (is_success && !std::exchange(each.has_answered, true))
    backoff_.note_success(key);
  if (--each.open == 0 && each.stop)
    tell_to_exit(each);
}

std::optional<instance_set::ended_instance>
instance_set::note_down(caf::actor_id who, const caf::error& reason, instant now) {
  auto found = by_actor_.extract(who);
  if (!found)
    return std::nullopt;
  auto ended = running_.extract(found.mapped()->first);
  const auto& each = ended.mapped();
  stopping_.erase(ended.key());
  *task_.running = running_.size();
  shared_.count(counter::instances_stopped);
  auto was_killed = each.stop && (each.stop->was_killed || now >= each.stop->kill_at);
  if (reason && reason != caf::exit_reason::user_shutdown && !was_killed)
    note_failure(ended.key(), each, reason, now);
  else
    shared_.log(task_.what.by_key ? severity::debug : severity::info,
                title(ended.key()) + " has stopped");
  // One that ends normally may have left its answers to another actor.
  return ended_instance{ended.key(), each.open > 0 && (reason || each.stop)};
}

void instance_set::note_failure(const std::string& key, const instance& each,
                                const caf::error& reason, instant now) {
  auto cause = reason.context().match_elements<std::string>()
                   ? reason.context().get_as<std::string>(0)
                   : shared_.system().render(reason);
  shared_.count(counter::instances_failed);
  if (each.gate->has_started
      && (each.has_answered || now - each.started_at > std::chrono::seconds{1})) {
    backoff_.note_success(key);
    return shared_.log(severity::error, title(key) + " has failed: " + printable(cause));
  }
  shared_.count(counter::starts_failed);
  const auto& record = backoff_.note_failure(key, cause, now);
  shared_.log(severity::error,
              title(key) + " has failed at its start: " + printable(cause)
                  + "; it may start again in "
                  + std::to_string((record.retry_at - now) / std::chrono::milliseconds{1}) + " ms");
}

instant instance_set::latest_end() const {
  return lease_->until() + extension_;
}

void instance_set::keep_old_rule(bool is_on) {
  const auto& [stated, equal_lease] = shared_.terms;
  extension_ = is_on ? std::min(stated.stop, equal_lease - stated.lease) : stated.stop;
  for (const auto& key : stopping_) {
    auto& each = running_.at(key);
    each.gate->end_at(each.stop->kill_at = std::min(each.stop->kill_at, latest_end()));
  }
}

void instance_set::stop(const std::string& key, instance& each, instant now) {
  auto kill_at = std::max(now, std::min(now + shared_.terms.stated.stop, latest_end()));
  each.stop = {now + (kill_at - now) / 5 * 4, kill_at};
  each.gate->end_at(kill_at);
  stopping_.insert(key);
  if (each.open == 0)
    tell_to_exit(each);
}

void instance_set::tell_to_exit(instance& each) {
  if (!std::exchange(each.stop->was_told, true))
    tell_exit(each.actor, caf::exit_reason::user_shutdown);
}

void instance_set::kill(instance& each) {
  each.stop->was_told = each.stop->was_killed = true;
  each.gate->end_at(instant::min());
  tell_exit(each.actor, caf::exit_reason::kill);
}

void instance_set::stop_moved(const std::function<bool(const std::string&)>& has_moved,
                              instant now) {
  auto before = stopping_.size();
  for (auto& [key, each] : running_)
    if (!each.stop && has_moved(key))
      stop(key, each, now);
  auto moved = stopping_.size() - before;
  shared_.count(counter::instances_moved, moved);
  if (moved > 0)
    shared_.log(severity::info, task_.what.by_key
                                    ? "moving " + std::to_string(moved) + " of the entities of "
                                          + printable(task_.what.name) + " away"
                                    : "moving " + title({}) + " away");
}

void instance_set::kill_all(instant now) {
  for (auto& [key, each] : running_) {
    each.stop = {now, now};
    stopping_.insert(key);
    kill(each);
  }
  lease_->set(instant::min());
}

instant instance_set::tend(instant now) {
  if (now >= next_sweep_) {
    next_sweep_ = now
                  + (task_.what.by_key ? std::min<duration>(task_.idle / 4, std::chrono::minutes{1})
                                       : std::chrono::minutes{1});
    backoff_.sweep(now);
    for (auto& [key, each] : running_)
      if (task_.what.by_key && !each.stop && each.open == 0 && now - each.last_used >= task_.idle)
        stop(key, each, now);
  }
  auto next = running_.empty() ? instant::max() : next_sweep_;
  auto has_killed = false;
  for (const auto& key : stopping_) {
    auto& each = running_.at(key);
    if (now >= each.stop->exit_at)
      tell_to_exit(each);
    if (now >= each.stop->kill_at && !each.stop->was_killed) {
      kill(each);
      has_killed = true;
      shared_.count(counter::instances_cut_short);
      shared_.log(severity::warn, title(key) + " has not stopped in time, and is killed",
                  "cut short");
    }
    if (!each.stop->was_killed)
      next = std::min(next, each.stop->was_told ? each.stop->kill_at : each.stop->exit_at);
  }
  if (has_killed)
    lease_->wake_all();
  return next;
}

} // namespace rapid::detail
