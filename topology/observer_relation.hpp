#pragma once

#include <memory>

#include "topology/cluster_rules.hpp"
#include "topology/rings.hpp"

namespace rapid::detail {

/// Who observes whom in one configuration. All members must derive the same relation, so it may
/// depend on the configuration alone, and a change to one is a change of protocol.
class observer_relation {
public:
  using member_list = rings::member_list;

  virtual ~observer_relation() = default;

  /// min(K, N-1) distinct observers for a member, and min(K, N) temporary ones for a joiner.
  virtual std::vector<member_index> observers(const rings& orders, member_list members,
                                              const member_id& subject) const = 0;

  /// The members that have `observer` among their observers.
  virtual std::vector<member_index> subjects(const rings& orders, member_list members,
                                             member_index observer) const = 0;
};

} // namespace rapid::detail
