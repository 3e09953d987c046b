#pragma once

#include <atomic>

#include <caf/fwd.hpp>

namespace rapid::detail {

/// Says before each message whether an instance may work.
class instance_gate {
public:
  enum class verdict { work, wait, end };

  virtual ~instance_gate() = default;

  /// With `wait`, the gate has kept the actor, and will have it resumed.
  virtual verdict admit(caf::scheduled_actor& actor) = 0;

  // For a life cycle. A turn is the application's function, or one message.
  virtual void begin(caf::scheduled_actor&) {}
  /// Returns true if the actor is not to see the message.
  virtual bool take(caf::mailbox_element&) { return false; }
  /// Returns true if it has called the application, or may have.
  virtual bool end_turn() { return false; }
  virtual void note_end(const caf::error&) {}

  /// Whether the application's function has returned.
  std::atomic<bool> has_started = false;
};

} // namespace rapid::detail
