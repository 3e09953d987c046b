#pragma once

#include "actors/io/context.hpp"
#include "actors/io/outlets.hpp"
#include "consensus/protocol/machine.hpp"
#include "consensus/protocol/write_ahead.hpp"

namespace rapid::detail {

/// Carries out the effects of one machine. Every machine's effects pass through here.
class effect_runner {
public:
  effect_runner(context& shared, wake_timer& timer, caf::actor_control_block* self, outlets to)
      : context_(shared), timer_(timer), self_(self), outlets_(std::move(to)) {}

  environment make_environment() const;
  outlets& wiring() noexcept { return outlets_; }

  template <class Machine, class Event>
  void feed(Machine& target, const Event& event) {
    run(react(target, event, timer_.now()));
  }

private:
  void run(effects todo);

  context& context_;
  wake_timer& timer_;
  caf::actor_control_block* self_;
  outlets outlets_;
  write_ahead write_ahead_;
};

} // namespace rapid::detail
