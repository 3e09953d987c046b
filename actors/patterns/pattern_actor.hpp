#pragma once

#include "actors/io/effect_runner.hpp"
#include "actors/patterns/pattern_context.hpp"
#include "actors/runtime/dynamic_actor.hpp"

namespace rapid::detail {

/// See `pattern_actor::flush_soon`.
struct flush_due {};

/// The base of the actors that end with the directory keeper. It carries out the effects of their
/// machines, and lets them send what is ready together.
class pattern_actor : public dynamic_actor {
public:
  /// Between two looks at the deadlines of calls.
  static constexpr std::chrono::milliseconds sweep_gap{250};

  pattern_actor(caf::actor_config& config, pattern_context_ptr own);

  void on_exit() final;

protected:
  virtual caf::behavior begin() = 0;

  /// Lets go of all handles. See `dynamic_actor` for what it may send.
  virtual void end() {}

  virtual void note_down(const caf::actor_addr&, const caf::error&) {}

  /// Sends what the handlers have gathered.
  virtual void flush() {}

  /// Calls `flush`, once the messages that are in the mailbox now have been handled. The behavior
  /// must have `on_flush`.
  void flush_soon();

  auto on_flush() {
    return [this](flush_due) {
      is_flush_due_ = false;
      flush();
    };
  }

  pattern_context& shared() const noexcept { return *shared_; }
  const pattern_context_ptr& shared_ptr() const noexcept { return shared_; }
  const timing& times() const noexcept { return shared_->shared->options.times; }

  void follow_the_directory(bool wants_peers = false) {
    shared_->tell_keeper(follow_directory{this, wants_peers});
  }

  /// CAF ends an actor that nobody has a handle to.
  void stay_alive() { keep_alive_ = ctrl(); }

  environment make_environment() const { return runner_.make_environment(); }
  outlets& wiring() noexcept { return runner_.wiring(); }

  template <class Machine, class Event>
  void feed(Machine& target, const Event& event) {
    runner_.feed(target, event);
  }

  caf::behavior make_behavior() final;

private:
  pattern_context_ptr shared_;
  effect_runner runner_;
  caf::strong_actor_ptr keep_alive_;
  bool is_flush_due_ = false;
};

/// An actor that takes `call_batch`, and sends the outcomes back in batches.
class answering_actor : public pattern_actor {
public:
  /// `from` is the member that the outcomes come from, if that is another.
  answering_actor(caf::actor_config& config, pattern_context_ptr own, member_id from = {})
      : pattern_actor(config, std::move(own)), from_(from) {}

protected:
  /// It leaves with the next `flush`.
  void answer(const caf::actor& reply_to, outcome result);

  void flush() override;

private:
  member_id from_;
  std::vector<std::pair<caf::actor, outcome_batch>> outbox_;
  std::unordered_map<caf::actor_id, std::size_t> places_; // In the outbox.
};

} // namespace rapid::detail
