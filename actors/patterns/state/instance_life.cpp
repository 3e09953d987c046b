#include "actors/patterns/state/instance_life.hpp"

#include "actors/runtime/own_mail.hpp"
#include "messages/stored.hpp"
#include "topology/attributes.hpp"
#include "topology/placement.hpp"

namespace rapid::detail {

namespace {

constexpr auto every_save = ~std::uint64_t{0};

record open_record(const std::string& bytes) {
  auto found = stored::decode_record(bytes);
  if (const auto* wrong = std::get_if<stored::problem>(&found))
    throw std::runtime_error{*wrong == stored::problem::damaged
                                 ? "its record is damaged"
                                 : "a later release of Rapid has written its record"};
  return std::get<record>(std::move(found));
}

} // namespace

std::string instance_title(const hosted_name& what, const std::string& key) {
  return what.by_key ? "the entity " + printable(key) + " of " + printable(what.name)
                     : "the singleton " + printable(what.name);
}

caf::actor instance_life::spawn() {
  auto setup = setup_; // The actor may end before `make` returns.
  return setup->make(setup->shared->system(), patterns::life_cycle{shared_from_this()},
                     shared_from_this());
}

instance_life::extras& instance_life::more() {
  if (!more_)
    more_ = std::make_unique<extras>();
  return *more_;
}

date instance_life::today() const {
  return has_ended() ? date{} : setup_->shared->carrier->today();
}

void instance_life::notify(life_notice::kind what) const {
  if (!has_ended())
    tell_from_handler(*self_, caf::actor_cast<caf::actor>(setup_->host),
                      life_notice{self_->id(), what, last_save_});
}

// -- the start ------------------------------------------------------------------------------------

void instance_life::begin(caf::scheduled_actor& self) {
  self_ = &self;
  is_in_turn_ = true;
  try {
    auto kept = open_record(*std::exchange(loaded_, nullptr));
    state_ = setup_->format.read(self.system(), kept);
    has_state_ = kept.state.has_value();
    if (!kept.reminders.all().empty())
      more().reminders = std::move(kept.reminders);
  } catch (...) {
    setup_->shared->count(counter::states_unreadable);
    throw error_thrown{make_error(
        errc::unreadable_state, "cannot read the state of " + instance_title(setup_->what, own.key)
                                    + ": " + text_of_exception(std::current_exception()))};
  }
  saved_hash_ = placement_hash(setup_->format.write(self.system(), state()));
}

void instance_life::begin_load() {
  auto load = more_ ? std::exchange(more_->on_load, nullptr) : nullptr;
  if (!load)
    return begin_work();
  phase_ = phase::loading;
  notify(life_notice::kind::loading);
  load({self_->address(), false});
}

void instance_life::begin_work() {
  phase_ = phase::running;
  notify(life_notice::kind::ready);
  if (wants_to_stop_)
    ask_to_stop();
}

/// One that stopped before it was ready would be started again for the same call.
void instance_life::ask_to_stop() {
  wants_to_stop_ = true;
  if (phase_ == phase::running)
    notify(life_notice::kind::stop_asked);
}

// -- each message ---------------------------------------------------------------------------------

bool instance_life::take(raw_mail& mail) {
  is_in_turn_ = true;
  const own_mail next{*self_, mail};
  const auto* step = next.as<life_step>();
  auto is_told = phase_ >= phase::stopping;
  if (!is_deposed()) {
    if (step == nullptr
        || (step->what != life_step::kind::load_overdue && !awaited_answers(*self_).empty()))
      return false;
  } else if (is_told && next.answers_request_after(more().request_mark)) {
    return false;
  } else if (step == nullptr || step->what == life_step::kind::remind) {
    next.answer(caf::make_message(make_error(
        errc::unreachable, instance_title(setup_->what, own.key) + " may not work any more")));
    return true;
  } else if (!is_told) {
    awaited_answers(*self_).clear();
  }
  take_step(life_step{*step});
  next.answer({});
  return true;
}

void instance_life::take_step(const life_step& step) {
  switch (step.what) {
    case life_step::kind::begin:
      return;
    case life_step::kind::stop:
      return begin_stop(step);
    case life_step::kind::saved:
      return call_waiters(step.number, {});
    case life_step::kind::remind:
      return fire_reminders(step.number);
    case life_step::kind::load_overdue:
    case life_step::kind::load_complete:
      if (phase_ != phase::loading || is_deposed())
        return;
      if (step.failure)
        return self_->quit(step.failure);
      return begin_work();
    case life_step::kind::stop_complete:
      if (std::exchange(phase_, phase::stopped) == phase::stopping && step.failure) {
        setup_->shared->count(counter::states_lost);
        setup_->shared->log(severity::error, instance_title(setup_->what, own.key)
                                                 + " has failed to save at its stop: "
                                                 + printable(describe(step.failure)));
      }
  }
}

bool instance_life::end_turn() {
  auto has_work = is_starting() || is_save_due_;
  if (is_starting())
    begin_load();
  // A callback may save again.
  while (is_save_due_) {
    send_record(setup_->format.write(self_->system(), state()));
    if (!setup_->has_store || (more_ && more_->failure))
      call_waiters(last_save_, more_ ? more_->failure : caf::error{});
  }
  is_in_turn_ = false;
  if (phase_ == phase::stopped && (!more_ || more_->waiters.empty()))
    self_->quit(caf::exit_reason::user_shutdown);
  return has_work;
}

void instance_life::fire_reminders(std::uint64_t earlier_tries) {
  if (!more_ || phase_ != phase::running)
    return;
  auto at = today();
  if (!more_->on_reminder) {
    if (more_->reminders.next_due().value_or(date::max()) <= at)
      setup_->shared->log(severity::warn,
                          instance_title(setup_->what, own.key)
                              + " has a reminder that is due, and no on_reminder; it is kept",
                          "no on_reminder");
    return;
  }
  // One that throws undoes the whole turn. So every other try takes only one, and each time
  // another.
  auto is_single = earlier_tries % 2 == 1;
  // A handler may set one that is due at once. That waits for the next turn.
  for (auto left = is_single ? 1 : more_->reminders.all().size(); left > 0; --left) {
    auto name = more_->reminders.take_due(at, is_single ? earlier_tries / 2 : 0);
    if (!name)
      break;
    setup_->shared->count(counter::reminders_fired);
    begin_save(state_ != nullptr);
    auto wake = more_->on_reminder; // It may replace itself.
    wake(*name);
  }
}

// -- saving ---------------------------------------------------------------------------------------

void instance_life::begin_save(bool has_state) {
  has_state_ = has_state;
  if (has_ended() || std::exchange(is_save_due_, true))
    return;
  ++last_save_;
  if (setup_->has_store)
    notify(life_notice::kind::save_begun);
}

void instance_life::await_save(callback saved, bool is_answer) {
  wants_saves_told = true;
  if (!has_ended())
    more().waiters.push_back({last_save_, std::move(saved), is_answer});
}

bool instance_life::is_answer_held() const {
  return has_ended() || self_->current_mailbox_element() == nullptr
         || (setup_->has_store && self_->current_sender() == setup_->host);
}

void instance_life::answer_when_saved(caf::message answer) {
  await_save(
      [promise = self_->make_response_promise(),
       answer = std::move(answer)](const caf::error& failure) mutable {
        if (failure)
          promise.deliver(failure);
        else
          fulfil(std::move(promise), std::move(answer));
      },
      true);
}

void instance_life::call_waiters(std::uint64_t up_to, const caf::error& failure) {
  while (more_ && !more_->waiters.empty() && more_->waiters.front().number <= up_to) {
    auto saved = std::move(more_->waiters.front().saved);
    more_->waiters.erase(more_->waiters.begin());
    saved(failure);
  }
}

void instance_life::send_record(std::string state_bytes) {
  is_save_due_ = false;
  auto hash = placement_hash(state_bytes);
  record next{std::nullopt, setup_->format.version(), more_ ? more_->reminders : reminder_list{}};
  if (has_state_)
    next.state = std::move(state_bytes);
  auto packed = stored::encode(next);
  if (packed.bytes.size() > record::max_bytes)
    throw std::length_error{"the state of " + instance_title(setup_->what, own.key) + " has "
                            + std::to_string(packed.bytes.size()) + " bytes, and may have "
                            + std::to_string(record::max_bytes)};
  // An erased state that has been changed again is saved at the end.
  saved_hash_ = has_state_ || !state_
                    ? hash
                    : placement_hash(setup_->format.write(
                        self_->system(), setup_->format.read(self_->system(), {}).get()));
  tell_from_handler(*self_, caf::actor_cast<caf::actor>(setup_->keeper),
                    save_wanted{own.key, last_save_, std::move(packed)});
}

// -- the end --------------------------------------------------------------------------------------

void instance_life::begin_stop(const life_step& step) {
  if (phase_ == phase::loading)
    return self_->quit(caf::exit_reason::user_shutdown);
  auto is_first = phase_ == phase::running;
  auto save = is_first && more_ ? std::exchange(more_->on_stop, nullptr) : nullptr;
  if (is_first)
    phase_ = save ? phase::stopping : phase::stopped;
  if (is_first && more_)
    more_->request_mark = request_mark(*self_);
  if (step.failure)
    more().failure = step.failure;
  if (step.failure || step.reason == patterns::stop_reason::lease_lost)
    call_waiters(last_save_,
                 step.failure ? step.failure
                              : make_error(errc::unreachable, "the instance's lease has run out"));
  if (save)
    save(step.reason, {self_->address(), true});
}

void instance_life::note_end(const caf::error& reason) {
  if (has_ended())
    return;
  auto is_orderly = !reason || reason == caf::exit_reason::user_shutdown || has_end();
  if (phase_ >= phase::running && !is_in_turn_ && is_orderly)
    save_at_end();
  if (more_) {
    std::erase_if(more_->waiters, [](const extras::waiter& x) { return !x.is_answer; });
    call_waiters(every_save, make_error(errc::unreachable, "the instance has ended before it knew "
                                                           "that its save was durable"));
  }
  phase_ = phase::ended;
  // The application's callbacks hold this object, and may hold the actor.
  more_ = nullptr;
  setup_ = nullptr;
}

void instance_life::save_at_end() {
  try {
    auto bytes = setup_->format.write(self_->system(), state());
    if (placement_hash(bytes) == saved_hash_)
      return;
    has_state_ = true;
    ++last_save_;
    send_record(std::move(bytes));
  } catch (...) {
    setup_->shared->count(counter::states_lost);
    setup_->shared->log(severity::error,
                        instance_title(setup_->what, own.key) + " cannot save at its end: "
                            + printable(text_of_exception(std::current_exception())));
  }
}

} // namespace rapid::detail
