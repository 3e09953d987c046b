#pragma once

#include <caf/io/basp_broker.hpp>
#include <caf/io/middleman.hpp>

#include "rapid/caf.hpp"

namespace rapid::detail {

/// The actor of CAF's I/O module that has all connections to other nodes.
inline caf::actor broker_of(caf::actor_system& system) {
#if CAF_MAJOR_VERSION >= 1
  return system.middleman().named_broker<caf::io::basp_broker>("BASP");
#else
  return system.middleman().named_broker<caf::io::basp_broker>(caf::atom("BASP"));
#endif
}

inline caf::io::basp_broker& as_broker(const caf::actor& broker) {
  return static_cast<caf::io::basp_broker&>(*caf::actor_cast<caf::abstract_actor*>(broker));
}

} // namespace rapid::detail
