#include "actors/patterns/hosting/instance_callee.hpp"

namespace rapid::detail {

namespace {

/// A call waits for the next try to start its instance, if that is as near as this.
constexpr std::chrono::milliseconds backoff_patience{500};

outcome for_call(outcome how, std::uint64_t number) {
  how.number = number;
  return how;
}

} // namespace

void instance_callee::end() {
  questioning_actor::end();
  if (instances_)
    instances_->kill_all(now());
  instances_.reset();
  held_ = {};
  open_.clear();
  unsaved_ = {};
}

void instance_callee::flush() {
  if (!held_.is_empty() || open_.size() > 0)
    wake_at(now() + sweep_gap);
  note_load(open_.size() + unsaved_.size());
  answering_actor::flush();
}

// -- on the way in --------------------------------------------------------------------------------

/// Returns true, for a caller that has thus dealt with the call.
bool instance_callee::refuse(const held_call& each, fate end, std::string why) {
  answer(each.reply_to, {each.what.number, end, std::move(why), {}, own().view.epoch()});
  return true;
}

/// Returns false if the call is for this member, or may turn out to be.
bool instance_callee::turn_back(const held_call& each) {
  const auto& routed_by = each.what.routed_by;
  if (shared().is_closed || routed_by.incarnation < own().incarnation)
    return refuse(each, fate::unsent, "its member is leaving, or has lost its place");
  if (routed_by > own().stamp() || has_owned(each.what.key, routed_by.epoch))
    return false;
  return refuse(each, fate::moved, "its instance is moving");
}

void instance_callee::admit(held_call each) {
  if (turn_back(each))
    return;
  const auto& limits = shared().limits;
  auto is_early = each.what.routed_by > own().stamp();
  auto ahead = is_early ? held_.early_count() : held_.count(each.what.key);
  if (!is_early && ahead == 0 && hand_on(each))
    return;
  if (ahead >= limits.max_backlog || (ahead == 0 && held_.key_count() >= limits.max_entities))
    refuse(each, fate::overflow, "too many messages already wait for instances to start");
  else
    is_early ? held_.add_early(std::move(each)) : held_.add(std::move(each));
}

/// Returns false if the call must wait.
bool instance_callee::hand_on(held_call& each) {
  const auto& limits = shared().limits;
  const auto& key = each.what.key;
  auto at = now();
  if (at >= each.what.deadline) {
    shared().count(counter::calls_expired);
    return refuse(each, fate::expired, "its deadline passed before its instance could take it");
  }
  auto* found = instances_->find(key);
  if (found == nullptr) {
    if (instances_->size() >= limits.max_entities)
      return refuse(each, fate::overflow,
                    "the member already runs " + std::to_string(instances_->size()) + " entities");
    if (const auto* failed = instances_->backoff().obstacle(key, at);
        failed != nullptr && failed->retry_at - at > backoff_patience)
      return refuse(each, fate::unreachable, "its instance fails to start: " + failed->cause);
    found = instance_for(key);
  }
  if (found == nullptr)
    return false;
  auto& target = found->second;
  if (target.stop)
    instances_->hasten(key);
  if (target.now != instance_set::phase::running || target.stop || !instances_->has_lease(at))
    return false;
  if (target.mail.size() >= limits.max_backlog)
    return refuse(each, fate::overflow,
                  std::to_string(limits.max_backlog) + " messages already wait for the instance");
  target.last_used = at;
  ++target.open;
  open_.send(*this, each.reply_to, each.what, target.actor, target.mail);
  return true;
}

void instance_callee::release(const std::string& key) {
  held_.release(key, [this](held_call& each) { return hand_on(each); });
}

void instance_callee::release_all() {
  for (const auto& key : held_.keys())
    release(key);
}

void instance_callee::review_held() {
  auto early = held_.take_early();
  held_.sift([this](const held_call& each) { return turn_back(each); });
  for (auto& each : early)
    admit(std::move(each));
}

void instance_callee::fail_held(const std::string& key, const caf::error& failure) {
  held_.release(key, [&](const held_call& each) {
    answer(each.reply_to, {each.what.number, fate::answered, {}, caf::make_message(failure)});
    return true;
  });
}

// -- on the way out -------------------------------------------------------------------------------

void instance_callee::take_reply(reply& got) {
  if (backlog::is_expiry(got.content))
    shared().count(counter::calls_expired);
  auto each = open_.take(got.request);
  if (!each)
    return;
  instances_->note_answered(each->receiver, error_in(got.content) == nullptr);
  unsaved_answers::answer given{each->reply_to,
                                deliveries::outcome_of(*each, std::move(got.content))};
  if (!unsaved_.hold(each->receiver, given))
    answer(given.reply_to, std::move(given.what));
}

void instance_callee::fail_open(caf::actor_id instance, const outcome& how) {
  for (const auto& each : open_.take_if([&](const auto& x) { return x.receiver == instance; }))
    answer(each.reply_to, for_call(how, each.number));
}

void instance_callee::note_save_begun(caf::actor_id instance, std::uint64_t save) {
  unsaved_.note_begun(instance, save);
}

void instance_callee::note_saved(caf::actor_id instance, std::uint64_t save) {
  for (auto& each : unsaved_.note_saved(instance, save))
    answer(each.reply_to, std::move(each.what));
}

void instance_callee::fail_unsaved(caf::actor_id instance, const outcome& how) {
  for (auto& each : unsaved_.take_all(instance)) {
    // An exception says more than its consequence does.
    const auto* error = error_in(each.what.content);
    auto has_thrown = error != nullptr && *error == caf::sec::runtime_error;
    answer(each.reply_to, has_thrown ? std::move(each.what) : for_call(how, each.what.number));
  }
}

void instance_callee::expire() {
  auto at = now();
  if (at < next_expiry_)
    return;
  next_expiry_ = at + sweep_gap / 2;
  for (const auto& each : open_.take_if([&](const auto& x) { return at >= x.deadline; })) {
    instances_->note_answered(each.receiver, false);
    answer(each.reply_to, {each.number, fate::expired, "no answer came from its instance"});
  }
  held_.sift([&](held_call& each) { return at >= each.what.deadline && hand_on(each); });
}

} // namespace rapid::detail
