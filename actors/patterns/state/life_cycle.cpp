#include "rapid/life_cycle.hpp"

#include "actors/patterns/state/instance_life.hpp"

namespace rapid::patterns {

namespace {

using std::chrono::ceil;
using std::chrono::milliseconds;

void set_reminder(detail::instance_life& life, const std::string& name,
                  detail::reminder_list::reminder wish) {
  if (life.has_ended())
    return;
  auto& reminders = life.more().reminders;
  if (reminders.all().size() >= detail::reminder_list::max_reminders
      && !reminders.all().contains(name))
    throw std::length_error{"an instance may have "
                            + std::to_string(detail::reminder_list::max_reminders) + " reminders"};
  if (reminders.set(name, wish))
    life.begin_save(life.state() != nullptr);
}

} // namespace

std::string to_string(stop_reason reason) {
  constexpr std::array names{"idle", "moved", "leaving", "asked", "lease_lost", "store_failed"};
  return names.at(static_cast<std::size_t>(reason));
}

void completion::operator()(caf::error failure) const {
  using kind = detail::life_step::kind;
  detail::tell(caf::actor_cast<caf::actor>(instance_),
               detail::life_step{.what = is_stop_ ? kind::stop_complete : kind::load_complete,
                                 .failure = std::move(failure)});
}

const std::string& life_cycle::key() const noexcept {
  return life_->own.key;
}

const fencing_token& life_cycle::token() const noexcept {
  return life_->own.token;
}

void life_cycle::on_load(std::function<void(completion)> load) const {
  if (!life_->is_starting())
    throw std::logic_error{"on_load comes too late: set it in the actor's function"};
  life_->more().on_load = std::move(load);
}

void life_cycle::on_stop(std::function<void(stop_reason, completion)> save) const {
  if (!life_->has_ended())
    life_->more().on_stop = std::move(save);
}

void life_cycle::on_stop(std::function<void(stop_reason)> save) const {
  on_stop([save = std::move(save)](stop_reason reason, const completion& done) {
    if (save)
      save(reason);
    done();
  });
}

void life_cycle::stop() const {
  life_->ask_to_stop();
}

void life_cycle::on_reminder(std::function<void(const std::string&)> wake) const {
  if (!life_->has_ended())
    life_->more().on_reminder = std::move(wake);
}

void life_cycle::remind_at(const std::string& name,
                           std::chrono::system_clock::time_point when) const {
  set_reminder(*life_, name, {detail::date{ceil<milliseconds>(when.time_since_epoch())}});
}

void life_cycle::remind_after(const std::string& name, std::chrono::nanoseconds wait) const {
  set_reminder(*life_, name, {life_->today() + ceil<milliseconds>(wait)});
}

void life_cycle::remind_every(const std::string& name, std::chrono::nanoseconds period) const {
  if (period.count() <= 0)
    throw std::invalid_argument{"the period of a reminder must be above zero"};
  auto gap = ceil<milliseconds>(period);
  set_reminder(*life_, name, {life_->today() + gap, gap});
}

void life_cycle::cancel_reminder(const std::string& name) const {
  if (!life_->has_ended() && life_->more().reminders.cancel(name))
    life_->begin_save(life_->has_state());
}

std::chrono::system_clock::time_point life_cycle::now() const {
  return life_->today();
}

void* life_cycle::state() const noexcept {
  return life_->state();
}

bool life_cycle::has_state() const noexcept {
  return life_->has_state();
}

void life_cycle::save_state(std::function<void(const caf::error&)> saved) const {
  life_->begin_save(true);
  if (saved)
    life_->await_save(std::move(saved), false);
}

void life_cycle::erase_state() const {
  if (!life_->has_ended())
    life_->more().reminders = {};
  life_->begin_save(false);
}

bool life_cycle::is_answer_held() const {
  return life_->is_answer_held();
}

void life_cycle::answer_when_saved(caf::message answer) const {
  life_->answer_when_saved(std::move(answer));
}

} // namespace rapid::patterns
