#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "consensus/protocol/events.hpp"
#include "topology/address_text.hpp"

namespace rapid::detail {

using payload = std::shared_ptr<const std::string>;

/// What is written back on the stream that a packet came by. The letters are on the wire.
enum class stream_receipt : char { none = 0, heard = 'Y', other_cluster = 'N' };

/// Moves bytes between members, with no promise that they arrive. Any thread may call it, and no
/// call but `close` blocks.
class transport {
public:
  /// Called on the transport's own thread.
  class listener {
  public:
    virtual ~listener() = default;
    /// `source` is only good for a log.
    virtual stream_receipt on_packet(std::string_view bytes, wire::channel via,
                                     const address& source) = 0;
    virtual void on_refusal(const address& by) = 0;
  };

  /// Gets all of a name's addresses, or none and the reason.
  using resolve_handler = std::function<void(std::vector<address>, std::string)>;

  using examine_handler = std::function<void(examination)>;

  /// An idle connection, which lasts until it ends or this is dropped.
  using lifeline = std::shared_ptr<void>;

  virtual ~transport() = default;

  /// `to` must live until `close` returns.
  virtual void start(listener& to) = 0;

  /// @pre a datagram has at most `wire::max_datagram_bytes`
  virtual void send(const address& to, const payload& bytes, wire::channel via) = 0;

  /// Looks a name up afresh. Calls for a name that is still being looked up share that answer,
  /// and beyond a few their handlers are dropped.
  virtual void resolve(const host_and_port& name, resolve_handler handler) = 0;

  /// Sends a packet that asks for a receipt, on a connection of its own. A transport that cannot
  /// tell one failure from another finds nothing.
  virtual void examine(const address& to, const payload&, const examine_handler& done) {
    done({to});
  }

  /// Connects in the background. `ended` is called at most once, on the transport's thread.
  virtual lifeline open_lifeline(const address& to, std::function<void(lifeline_end)> ended) = 0;

  /// Gives up the address. Afterwards nothing is called, and nothing is sent.
  virtual void close() = 0;
};

} // namespace rapid::detail
