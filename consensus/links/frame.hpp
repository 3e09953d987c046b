#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "consensus/protocol/timing.hpp"
#include "rapid/ids.hpp"

namespace rapid::detail {

/// The signatures of a typed actor. Empty for a dynamically typed one.
using actor_interface = std::set<std::string>;

/// What one member offers, by entry.
using interface_map = std::map<std::string, actor_interface>;

/// What a call is for, on the member that it goes to.
struct call_target {
  std::string entry;
  actor_interface interface {};
  /// It is none of the application's requests, so a leaving member neither waits for it nor turns
  /// it away.
  bool is_own = false;

  auto operator<=>(const call_target&) const = default;
};

/// How a call has ended. The numbers are on the wire.
enum class fate : std::uint8_t {
  /// By its actor, perhaps with an error.
  answered,
  // These three were not delivered, and may be sent again.
  moved,
  unsent,
  unknown_name,
  // These fail.
  wrong_type,
  overflow,
  unreachable,
  expired,
};

/// All that a link and its session have for each other at one moment. CAF's cost is for each
/// message, and hardly for its size.
struct frame {
  /// The numbers are on the wire.
  enum class kind : std::uint8_t { data, open, reset };

  struct call {
    std::uint64_t number = 0;
    /// Counts the `targets` of all frames since `open`.
    std::uint32_t target = 0;
    std::string key;
    std::string content;
    /// By the receiver's clock.
    instant deadline;
    /// Of the view that it was routed by.
    std::uint64_t epoch = 0;
  };

  struct outcome {
    std::uint64_t number = 0;
    fate end = fate::answered;
    /// The answer, or else a text that says why there is none.
    std::string content;
    /// For `moved`: of the view that puts the key elsewhere.
    std::uint64_t epoch = 0;
  };

  kind type = kind::data;
  /// Grows with each time that the link is opened.
  std::uint64_t serial = 0;
  /// Counts the data frames of one serial and direction, so that a gap shows.
  std::uint64_t sequence = 0;

  // From the link. The ids are in `open` alone.
  member_id from{};
  member_id to{};
  std::vector<call_target> targets{};
  std::vector<call> calls{};

  // From the session.
  instant clock{};
  std::vector<outcome> outcomes{};
  /// At first, and whenever they change.
  std::optional<interface_map> offers{};
  /// It has answered all of the application's calls that it will ever take.
  bool is_closed = false;
  /// For `reset`.
  std::string cause{};
};

} // namespace rapid::detail
