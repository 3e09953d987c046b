#pragma once

#include "actors/io/actor_state.hpp"
#include "actors/io/effect_runner.hpp"

namespace rapid::detail {

/// An actor's name, as a template argument.
template <std::size_t Size>
struct actor_name {
  // NOLINTNEXTLINE(*-explicit-*,*-avoid-c-arrays): it is made from a literal.
  constexpr actor_name(const char (&literal)[Size]) : text(std::to_array(literal)) {}
  std::array<char, Size> text;
};

/// The state of an actor that runs one machine. Each message is an event, and the effects are
/// carried out before the next. The actor decides nothing.
template <class Handle, class Machine, actor_name Name>
class machine_actor : public actor_state<Handle> {
public:
  static constexpr const char* name = Name.text.data();

  /// `args` are for the machine.
  template <class... Args>
  machine_actor(typename actor_state<Handle>::setup given, outlets to, Args... args)
      : actor_state<Handle>(std::move(given)),
        runner_(*this->shared_context(), *this, this->self()->ctrl(), std::move(to)),
        machine_(runner_.make_environment(), std::move(args)...) {}

  void start() {
    if constexpr (requires { machine_.on(started{}); })
      on(started{});
  }

  template <class Event>
  void on(const Event& event) {
    runner_.feed(machine_, event);
  }

  template <class Event>
  void on(const rewired<Event>& message) {
    runner_.wiring().update(message.to);
    on(message.event);
  }

  void on(const wake& timer) {
    if (this->take(timer))
      runner_.feed(machine_, timer);
  }

protected:
  outlets& wiring() noexcept { return runner_.wiring(); }
  const Machine& machine() const noexcept { return machine_; }

private:
  effect_runner runner_;
  Machine machine_;
};

} // namespace rapid::detail
