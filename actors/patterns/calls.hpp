#pragma once

#include <caf/actor.hpp>
#include <caf/message.hpp>

#include "actors/runtime/messaging.hpp"
#include "consensus/links/frame.hpp"

namespace rapid::detail {

/// Orders the views that one process has had.
struct view_stamp {
  /// Grows when the process takes another id, or follows another lineage.
  std::uint64_t incarnation = 0;
  std::uint64_t epoch = 0;

  auto operator<=>(const view_stamp&) const = default;
};

/// One message on its way from a proxy to an actor.
struct call {
  /// Its sender's own.
  std::uint64_t number = 0;
  std::string key;
  caf::message content;
  instant deadline;
  view_stamp routed_by{};
};

/// What a link takes, and so does the actor that stands for an entry: its *callee*.
struct call_batch {
  /// Gets one `outcome` for each call. Null if nobody wants to know.
  caf::actor reply_to;
  /// For a link. It lives as long as the `pattern_context`.
  const call_target* target = nullptr;
  bool is_own = false;
  std::vector<call> calls{};
};

struct outcome {
  std::uint64_t number = 0;
  fate end = fate::answered;
  /// Unless it was answered.
  std::string why{};
  caf::message content{};
  /// For `moved`.
  std::uint64_t epoch = 0;
};

struct outcome_batch {
  /// False for this member.
  member_id from;
  std::vector<outcome> outcomes{};
};

} // namespace rapid::detail
