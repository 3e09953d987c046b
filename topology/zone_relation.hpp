#pragma once

#include "topology/observer_relation.hpp"

namespace rapid::detail {

/// The rings' predecessors, except that the walk along a ring passes over members of a zone that
/// has its share of the subject's observers. The share is L-1 where there are enough zones, and
/// else as small as they allow. A member with no tag `zone` is a zone by itself.
class zone_relation final : public observer_relation {
public:
  zone_relation(const cluster_rules& rules, const rings& orders, member_list members);

  /// A joiner's are the rings' own: they only vouch, and accuse nobody.
  std::vector<member_index> observers(const rings& orders, member_list members,
                                      const member_id& subject) const override;

  std::vector<member_index> subjects(const rings& orders, member_list members,
                                     member_index observer) const override;

private:
  std::size_t width_;
  std::vector<member_index> table_; // `width_` observers for each member.
};

} // namespace rapid::detail
