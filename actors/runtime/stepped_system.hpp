#pragma once

#include <deque>

#include <caf/actor_system.hpp>

#include "actors/runtime/caf_config.hpp"
#include "consensus/protocol/timing.hpp"

namespace rapid::detail {

/// An actor system that has no threads. Its actors run, and its clock moves, only when told to.
class stepped_system {
public:
  /// It knows the message types and error texts of `model`, which may be null.
  stepped_system(instant start, const caf::actor_system_config* model);
  stepped_system(const stepped_system&) = delete;
  stepped_system& operator=(const stepped_system&) = delete;
  ~stepped_system();

  /// CAF's registry holds each actor whose handle was serialized, and crashes if one is still alive
  /// when the system ends.
  void forget_serialized_actors();

  caf::actor_system& system() noexcept;
  instant now() const { return *now_; }

  /// How many actors have a message.
  std::size_t runnable() const { return jobs_->size(); }

  /// Lets the runnable actor with that index take one message. `watcher` may be null.
  void run(std::size_t index, const std::function<void(caf::scheduled_actor&)>& watcher);

  /// The earliest of the timers that actors have set on CAF's clock.
  instant next_timer() const;

  void advance_to(instant when);
  void cancel_timers();

private:
  struct parts;

  void run_first();

  std::unique_ptr<parts> parts_;
  std::deque<caf::resumable*>* jobs_ = nullptr;
  instant* now_ = nullptr;
  bool has_types_;
};

} // namespace rapid::detail
