#pragma once

#include <caf/actor.hpp>
#include <caf/expected.hpp>
#include <caf/fwd.hpp>
#include <caf/message.hpp>

#include "actors/runtime/store_line.hpp"
#include "actors/runtime/wake_timer.hpp"
#include "rapid/member.hpp"

namespace rapid::detail {

/// How one try to connect ended.
struct dialed {
  /// The actor on the member's port, or null.
  caf::actor port;
  std::string cause{};
};

/// For which a dial waits for its connection: time for TCP's second try. A new dial is sooner than
/// its third.
inline constexpr std::chrono::milliseconds connect_patience{1500};

/// What the actor on a member's port calls itself.
inline constexpr const char* port_actor_name = "rapid.port";

/// The machine under the patterns: clocks, threads for stores, and connections to other members'
/// actors. The last is CAF's I/O module, or a simulation of it. Any thread may call it.
///
/// Its clock goes on while the machine is suspended, or a lease would outlive its end.
class link_carrier : public clock {
public:
  /// The wall clock, for reminders alone.
  virtual patterns::store::date today() const = 0;

  virtual std::unique_ptr<store_line> open_line(std::shared_ptr<patterns::store> store) = 0;

  /// Lets others reach `who`, and returns the value for `port_tag`.
  virtual caf::expected<std::string> open_port(const caf::actor& who) = 0;
  virtual void close_port(const caf::actor_addr& who) = 0;

  /// Tries once to connect to the member with that `port_tag`, within a bounded time, and sends
  /// `listener` a `dialed`.
  virtual void dial(const address& peer, const std::string& port, const caf::actor& listener) = 0;

  /// Gives `self` a down message for `remote` when their connection ends. From now on it ends if
  /// sent bytes stay unacknowledged for `patience`. The peer's kernel acknowledges, so neither a
  /// pause nor a busy application ends it.
  virtual void watch(caf::scheduled_actor& self, const caf::actor& remote, duration patience) = 0;

  /// Frames arrive in order while the connection lasts, for `on_frame`. `token` names their link.
  virtual void send(caf::scheduled_actor& self, const caf::actor& remote, std::uint64_t token,
                    std::string bytes) = 0;

  /// Ends the connection to that actor.
  virtual void hang_up(const caf::actor& remote) = 0;

  /// Serializes an application's message, or says which of its types cannot be.
  virtual caf::expected<std::string> pack(const caf::message& content) = 0;
  /// Handles in the message are reached by way of `from`.
  virtual caf::expected<caf::message> unpack(const std::string& bytes, const caf::actor& from) = 0;

  /// True only in the test kit, where links may be spared the faults of the network.
  virtual bool ignores_faults() const { return false; }
};

} // namespace rapid::detail
