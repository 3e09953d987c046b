#pragma once

#include "topology/observer_relation.hpp"

namespace rapid::detail {

/// The paper's relation: a subject's predecessor on each ring.
class ring_relation final : public observer_relation {
public:
  std::vector<member_index> observers(const rings& orders, member_list members,
                                      const member_id& subject) const override {
    return orders.observers(members, subject);
  }

  std::vector<member_index> subjects(const rings& orders, member_list members,
                                     member_index observer) const override {
    return orders.subjects(members, observer);
  }
};

} // namespace rapid::detail
