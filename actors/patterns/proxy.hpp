#pragma once

#include "actors/patterns/directory.hpp"
#include "rapid/patterns.hpp"

namespace rapid::detail {

struct proxy_task {
  enum class kind { lookup, round_robin, by_key, to_all, singleton, entities };

  kind how = kind::lookup;
  std::string name;
  /// What the name is entered as in the directory.
  std::string entry;
  std::string tag;
  /// For a lookup.
  member_id where;
  std::set<std::string> interface;
  /// For a group: nobody waits for an answer, and it is no error if nobody listens.
  bool quiet = false;
};

/// Stands in for actors on other members. It sends each message on as a request, so it knows what
/// is pending, and fails that when its member goes or its time is up. It ends with the mesh.
caf::actor spawn_proxy(caf::actor_system& system, const caf::actor& mesh, proxy_task task,
                       const patterns::options& limits);

} // namespace rapid::detail
