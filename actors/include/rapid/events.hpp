#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "rapid/caf.hpp"
#include "rapid/view.hpp"

// Small messages to all members, this one included. They travel on the membership's port and under
// its key. A name, its payload and its tags may have 1,000 bytes together. Later releases add
// fields at the end of each struct.
namespace rapid {

/// Asks the `broadcast_actor` to bring an event to each member of its view, once. The answer comes
/// when another member holds it too, and would pass it on if this one died, or after two probe
/// intervals. Events may overtake each other.
struct send_event {
  /// Up to 255 bytes of UTF-8.
  std::string name;
  /// Any bytes.
  std::string payload{};
  /// Only for the members that have all of these, each as `KEY=VALUE` or `KEY`.
  std::vector<std::string> tags{};
};

/// What the subscribers of `membership::events` get.
struct user_event {
  /// As it was sent.
  std::string name;
  /// As it was sent.
  std::string payload{};
  /// Its sender, which may have left the view.
  member_id from{};
  /// A Lamport time: above that of all the events and queries that its sender had seen.
  std::uint64_t time = 0;
};

/// Asks the `broadcast_actor` to put a question to each member of its view. The `query_result`
/// comes as soon as each has answered or was removed, or else after the timeout.
struct send_query {
  /// Up to 255 bytes of UTF-8.
  std::string name;
  /// Any bytes.
  std::string payload{};
  /// Only for the members that have all of these, each as `KEY=VALUE` or `KEY`.
  std::vector<std::string> tags{};
  /// Only for these members, unless it is empty.
  std::vector<member_id> members{};
  /// At most five minutes.
  std::chrono::nanoseconds timeout = std::chrono::seconds{15};
};

/// What a `query_handler` gets, once for each query.
struct query {
  /// As it was sent.
  std::string name;
  /// As it was sent.
  std::string payload{};
  /// Who asks.
  member_id from{};
  /// As for an event.
  std::uint64_t time = 0;
};

/// What a `query_handler` answers.
struct query_answer {
  /// Up to 1,024 bytes. With none, the member has nothing to say.
  std::optional<std::string> payload{};
};

/// Each member that was asked is in `answers` or in `unanswered`, in the order of the view.
struct query_result {
  /// One member's.
  struct answer {
    /// Who has answered.
    rapid::member member;
    /// None if it had nothing to say, or has no handler.
    std::optional<std::string> payload{};
  };

  /// One member that has given none.
  struct absence {
    /// Who that is.
    rapid::member member;
    /// Whether the query has reached it. Its handler has then failed, or was too slow.
    bool was_reached = false;
  };

  /// The view that was asked.
  rapid::view view;
  /// Those that have answered.
  std::vector<answer> answers{};
  /// Those that have not.
  std::vector<absence> unanswered{};
};

/// Any typed actor that handles `user_event`.
using event_subscriber = caf::typed_actor<portable::signature<void(user_event)>>;

/// Any typed actor that answers `query`. An error, or too long a payload, counts as no answer.
using query_handler = caf::typed_actor<portable::signature<query_answer(query)>>;

/// Tells the `broadcast_actor` who answers queries on this member, in place of the last.
struct serve_queries {
  /// With none, the member answers at once that it has nothing to say.
  query_handler handler{};
};

/// What `membership::broadcaster` returns.
using broadcast_actor = caf::typed_actor<portable::signature<void(send_event)>,
                                         portable::signature<query_result(send_query)>,
                                         portable::signature<void(serve_queries)>>;

} // namespace rapid

RAPID_DETAIL_MESSAGE(27, rapid::send_event)
RAPID_DETAIL_MESSAGE(28, rapid::user_event)
RAPID_DETAIL_MESSAGE(29, rapid::send_query)
RAPID_DETAIL_MESSAGE(30, rapid::query)
RAPID_DETAIL_MESSAGE(31, rapid::query_answer)
RAPID_DETAIL_MESSAGE(32, rapid::query_result)
RAPID_DETAIL_MESSAGE(33, rapid::serve_queries)
