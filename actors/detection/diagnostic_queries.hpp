#pragma once

#include "actors/runtime/messaging.hpp"
#include "consensus/detection/events.hpp"

namespace rapid::detail {

/// Who has reported whom.
struct alerts_listed {
  configuration_ptr config;
  std::vector<alert> alerts;
  /// The change that has ended that configuration, if one has.
  change_ptr ended_by;
};

struct list_alerts {
  receiver<alerts_listed> reply_to;
  change_ptr ended_by{};
};

struct edge_listed {
  std::uint64_t serial = 0;
  /// How many of these answer the request.
  std::size_t edges = 0;
  /// Nobody, if there are no edges.
  member subject{};
  std::optional<duration> round_trip{};
  edge_health health{};
};

struct list_edges {
  receiver<edge_listed> reply_to;
  std::uint64_t serial = 0;
  std::size_t edges = 0;
};

} // namespace rapid::detail
