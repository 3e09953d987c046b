#pragma once

#include <functional>

#include <caf/behavior.hpp>

#include "rapid/caf.hpp"
#include "rapid/verdict_policy.hpp"

namespace rapid {

/// What a monitor says of its subject. It stands until the monitor says otherwise.
struct verdict {
  /// Whether this observer should report the subject.
  bool faulty = false;
};

/// What a monitor is told at its start.
struct monitored_edge {
  /// Whom to watch, as it was when the edge began.
  member subject;
  /// Where to send verdicts.
  caf::typed_actor<portable::signature<void(verdict)>> observer;
};

/// A CAF actor function that watches one edge, in any way that it likes. The actor is sent a
/// `probe_result` after each of the library's own probes, and ended with the edge.
using monitor_function =
    std::function<caf::behavior(caf::event_based_actor*, const monitored_edge&)>;

} // namespace rapid

RAPID_DETAIL_MESSAGE(25, rapid::verdict)
RAPID_DETAIL_MESSAGE(26, rapid::probe_result)
