#pragma once

#include "actors/patterns/pattern_context.hpp"
#include "actors/patterns/state/state_format.hpp"
#include "actors/runtime/lease_gate.hpp"
#include "actors/runtime/own_mail.hpp"
#include "consensus/state/events.hpp"

namespace rapid::detail {

/// What all the instances of one name that have a life cycle share.
struct life_setup {
  pattern_context_ptr shared;
  hosted_name what;
  life_factory make;
  state_format format;
  bool has_store = false;
  duration load_timeout{};
  // Both are set before any instance starts.
  caf::actor_addr host{};
  caf::actor_addr keeper{};
};

/// "the entity 'key' of 'name'", or "the singleton 'name'".
std::string instance_title(const hosted_name& what, const std::string& key);

/// From an instance to its host.
struct life_notice {
  enum class kind : std::uint8_t {
    /// Its `on_load` has begun, and is not complete.
    loading,
    /// It can take calls.
    ready,
    /// The answers that follow rest on the save of that `number`.
    save_begun,
    stop_asked,
  };

  caf::actor_id instance = 0;
  kind what = kind::ready;
  std::uint64_t number = 0;
};

/// To an instance. Its life takes it, and its behavior never sees it.
struct life_step {
  enum class kind : std::uint8_t {
    /// The actor starts with its first message.
    begin,
    stop,
    saved,
    remind,
    load_overdue,
    load_complete,
    stop_complete
  };

  kind what = kind::stop;
  patterns::stop_reason reason{};
  /// For `saved`. For `remind`, the tries that have come before.
  std::uint64_t number = 0;
  /// For `stop`: no save will be durable any more. For the last three: why it has failed.
  caf::error failure{};
};

/// What stands behind a `life_cycle`. It runs in the instance's actor, before and after each
/// message; the host uses only the gate, and `wants_saves_told`.
class instance_life final : public lease_gate, public std::enable_shared_from_this<instance_life> {
public:
  using callback = std::function<void(const caf::error&)>;

  /// What few instances have.
  struct extras {
    struct waiter {
      std::uint64_t number = 0;
      callback saved;
      /// It is the library's, and so may be called when the actor's own state is gone.
      bool is_answer = false;
    };

    std::function<void(patterns::completion)> on_load;
    std::function<void(patterns::stop_reason, patterns::completion)> on_stop;
    std::function<void(const std::string&)> on_reminder;
    reminder_list reminders;
    std::vector<waiter> waiters;
    /// Of the store.
    caf::error failure;
    /// When it was told to stop.
    std::uint64_t request_mark = 0;
  };

  instance_life(std::shared_ptr<shared_lease> lease, std::shared_ptr<const life_setup> setup,
                patterns::instance given, std::string record_bytes)
      : lease_gate(std::move(lease)), own(std::move(given)), setup_(std::move(setup)),
        loaded_(std::make_unique<std::string>(std::move(record_bytes))) {}

  /// Starts the actor.
  caf::actor spawn();

  void begin(caf::scheduled_actor& self) override;
  bool take(raw_mail& mail) override;
  bool end_turn() override;
  void note_end(const caf::error& reason) override;

  // -- for `life_cycle` ---------------------------------------------------------------------------

  bool has_ended() const noexcept { return phase_ == phase::ended; }
  bool is_starting() const noexcept { return phase_ == phase::starting; }
  void* state() const noexcept { return state_.get(); }
  bool has_state() const noexcept { return has_state_; }
  extras& more();
  date today() const;

  /// Has the record saved when the turn ends. `has_state` says whether the state is part of it.
  void begin_save(bool has_state);
  void await_save(callback saved, bool is_answer);
  bool is_answer_held() const;
  void answer_when_saved(caf::message answer);
  void ask_to_stop();

  const patterns::instance own;
  std::atomic<bool> wants_saves_told = false;

private:
  enum class phase : std::uint8_t { starting, loading, running, stopping, stopped, ended };

  void notify(life_notice::kind what) const;
  void take_step(const life_step& step);
  void begin_load();
  void begin_work();
  void begin_stop(const life_step& step);
  void fire_reminders(std::uint64_t earlier_tries);
  void call_waiters(std::uint64_t up_to, const caf::error& failure);
  void send_record(std::string state_bytes);
  void save_at_end();

  std::shared_ptr<const life_setup> setup_; // Null after the end.
  std::unique_ptr<std::string> loaded_;     // Until it is read.
  caf::scheduled_actor* self_ = nullptr;
  std::shared_ptr<void> state_;
  std::unique_ptr<extras> more_;
  std::uint64_t saved_hash_ = 0; // Of the state as it was last loaded or saved.
  std::uint64_t last_save_ = 0;
  phase phase_ = phase::starting;
  bool has_state_ = false;
  bool is_save_due_ = false;
  bool wants_to_stop_ = false;
  bool is_in_turn_ = false; // It stays set if a handler throws.
};

} // namespace rapid::detail
