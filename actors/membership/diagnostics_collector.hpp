#pragma once

#include "actors/detection/diagnostic_queries.hpp"
#include "actors/io/context.hpp"
#include "rapid/diagnostics.hpp"

namespace rapid::detail {

/// Whom to ask. All are null while this process has no place in a cluster.
struct diagnose {
  configuration_ptr config{};
  member_id self{};
  receiver<list_edges> observer{};
  receiver<list_alerts> broadcaster{};
  std::vector<member> silent{};
};

/// Answers `get_diagnostics` by asking the actors that know, and remembers why members went.
using diagnostics_collector = caf::typed_actor<answers<diagnose, diagnostics>, takes<edge_listed>,
                                               takes<alerts_listed>, takes<wake>>;

diagnostics_collector spawn_diagnostics_collector(caf::actor_system& system,
                                                  const context_ptr& shared);

} // namespace rapid::detail
