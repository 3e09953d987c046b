#include "topology/observer_relation.hpp"

#include "topology/zone_relation.hpp"

namespace rapid::detail {
namespace {

/// The paper's: a subject's predecessor on each ring.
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

} // namespace

std::shared_ptr<const observer_relation>
make_relation(const cluster_rules& rules, const rings& orders, rings::member_list members) {
  if (rules.topology == topology_kind::zones)
    return std::make_shared<const zone_relation>(rules, orders, members);
  return std::make_shared<const ring_relation>();
}

} // namespace rapid::detail
