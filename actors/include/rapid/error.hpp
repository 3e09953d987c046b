#pragma once

#include <cstdint>
#include <string>

#include "rapid/caf.hpp"

namespace rapid {

/// The library's error codes. A `caf::error` compares equal to its code. Later releases may add
/// more.
enum class errc : std::uint8_t {
  /// An option, or the tags in a request, cannot be right.
  invalid_option = 1,
  /// The options are fine, but this machine refuses: the port is in use, say.
  cannot_start,
  /// The request does not fit the member's state.
  wrong_state,
  /// Other members stand in the way. The text names them.
  refused,
  /// The member or actor that was meant cannot be reached, or no quorum can.
  unreachable,
  /// Nothing is registered or hosted under that name.
  unknown_name,
  /// The actor does not have the handle's interface, or the message has no key or cannot be
  /// serialized.
  wrong_type,
  /// A bound on pending messages or on entities was reached.
  overflow,
  /// No answer came in time.
  timed_out,
  /// The store is down, slow or full, or has refused a superseded instance. The message may have
  /// been handled and saved.
  store_failed,
  /// The state of a singleton or entity cannot be read. It is left as it is.
  unreadable_state,
};

/// Makes an error with a text that names the value, the cause and the remedy.
caf::error make_error(errc code, std::string text = {});

/// The text of one of the library's errors, or CAF's rendering of any other.
std::string describe(const caf::error& error);

} // namespace rapid
