#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string>

#include <caf/actor_addr.hpp>
#include <caf/error.hpp>
#include <caf/result.hpp>

#include "rapid/instance.hpp"

namespace rapid::detail {
class instance_life;
struct life_access;
} // namespace rapid::detail

namespace rapid::patterns {

/// Why an instance stops. Later releases may add more.
enum class stop_reason : std::uint8_t {
  /// It has had no message for its idle time.
  idle,
  /// A view has given its key to another member.
  moved,
  /// Its member is leaving.
  leaving,
  /// It has called `stop`.
  asked,
  /// Its member has lost the quorum or its place in the view. A successor may already run.
  lease_lost,
  /// A save has failed, or was refused. A successor may already run.
  store_failed,
};

/// The enumerator's name.
std::string to_string(stop_reason reason);

/// Says that a load or a stop is over. Any thread may call it. Only the first call counts.
class completion {
public:
  /// With an error, a load fails the instance's start, and a stop is logged as having lost state.
  void operator()(caf::error failure = {}) const;

private:
  friend class detail::instance_life;
  completion(caf::actor_addr instance, bool is_stop)
      : instance_(std::move(instance)), is_stop_(is_stop) {}

  caf::actor_addr instance_;
  bool is_stop_;
};

/// An instance's hold on its own start, stop and reminders. Copies refer to the same. Only the
/// instance's actor may use it, and all callbacks run in that actor.
class life_cycle {
public:
  /// The entity's key. Empty for a singleton.
  const std::string& key() const noexcept;

  /// The instance's token.
  const fencing_token& token() const noexcept;

  /// Calls `load` once the actor's function has returned, and holds the callers' messages until it
  /// is complete, for `host_options::load_timeout` at most. Only the actor's function may set it.
  void on_load(std::function<void(completion)> load) const;

  /// Calls `save` after the last message of a caller, and ends the actor when it is complete, or
  /// after `options::stop_timeout`. With `lease_lost` and `store_failed`, the actor gets nothing
  /// more but the answers to the requests that `save` makes. It is not called if the actor quits,
  /// throws or has not loaded.
  void on_stop(std::function<void(stop_reason, completion)> save) const;

  /// The same for work that is complete when `save` returns.
  void on_stop(std::function<void(stop_reason)> save) const;

  /// Stops this instance once it has answered what it was sent. A later message starts the next.
  void stop() const;

  /// Calls `wake` with the name of each reminder that is due. What it changes in the state is saved
  /// together with the fact that the reminder has come.
  void on_reminder(std::function<void(const std::string& name)> wake) const;

  /// Asks for a reminder at that time, in place of any other of that name. Like the next three, it
  /// saves the state and the reminders together, if it changes anything.
  /// @throws std::length_error if the instance has 1,024 other reminders
  void remind_at(const std::string& name, std::chrono::system_clock::time_point when) const;

  /// The same, so long from now.
  void remind_after(const std::string& name, std::chrono::nanoseconds wait) const;

  /// The same, after each period. Setting it again with the same period changes nothing.
  /// @throws std::invalid_argument if the period is not above zero
  void remind_every(const std::string& name, std::chrono::nanoseconds period) const;

  /// Does nothing if there is none of that name.
  void cancel_reminder(const std::string& name) const;

  /// The wall clock that reminders go by. In the test kit, it is the simulated one.
  std::chrono::system_clock::time_point now() const;

private:
  friend class detail::instance_life;
  template <class State>
  friend class stored;

  explicit life_cycle(std::shared_ptr<detail::instance_life> life) : life_(std::move(life)) {}

  void* state() const noexcept;
  bool has_state() const noexcept;
  void save_state(std::function<void(const caf::error&)> saved) const;
  void erase_state() const;
  /// Whether the current message's answer waits for a save by itself.
  bool is_answer_held() const;
  void answer_when_saved(caf::message answer) const;

  std::shared_ptr<detail::instance_life> life_;
};

/// A `life_cycle`, and a pointer to the state that outlives the instance. `State` must have a
/// default constructor, and CAF must be able to serialize it.
///
/// The state is loaded before the actor's function runs. It is saved when you say so, and also when
/// the instance stops, if it has changed.
template <class State>
class stored : public life_cycle {
public:
  /// The state.
  State& operator*() const noexcept { return *operator->(); }

  /// The state.
  State* operator->() const noexcept { return static_cast<State*>(state()); }

  /// False for a key that has never been saved, or has been erased.
  bool exists() const noexcept { return has_state(); }

  /// Saves the state as it is when the current handler returns. The instance goes on meanwhile, but
  /// no answer leaves through a proxy until the write is durable. If that fails, those callers get
  /// `errc::store_failed`, and the instance ends.
  void save() const { save_state(nullptr); }

  /// The same, and then calls `saved`, with an error if the write has failed or is in doubt.
  void save(std::function<void(const caf::error&)> saved) const { save_state(std::move(saved)); }

  /// Saves, and answers the current message once that is durable. Return it from the handler.
  template <class Answer>
  caf::result<Answer> save_then(Answer answer) const {
    save();
    if (is_answer_held())
      return {std::move(answer)};
    answer_when_saved(caf::make_message(std::move(answer)));
    return caf::delegated<Answer>{};
  }

  /// The same, for a handler whose answer is empty.
  caf::result<void> save_then() const {
    save();
    if (is_answer_held())
      return caf::unit;
    answer_when_saved({});
    return caf::delegated<void>{};
  }

  /// Resets the state, cancels all reminders, and saves that the key has nothing.
  void erase() const {
    **this = State{};
    erase_state();
  }

private:
  friend struct detail::life_access;

  explicit stored(life_cycle life) : life_cycle(std::move(life)) {}
};

} // namespace rapid::patterns
