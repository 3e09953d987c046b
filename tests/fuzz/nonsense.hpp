#pragma once

#include <fuzzer/FuzzedDataProvider.h>

#include "apps/sim/simulated_cluster.hpp"
#include "consensus/protocol/wire.hpp"

namespace rapid::test {

using namespace detail;

/// Builds packets from a fuzzer's bytes. Ids, epochs and addresses are mostly the cluster's own, or
/// nothing would get past the first check.
class nonsense {
public:
  nonsense(FuzzedDataProvider& input, const sim::simulated_cluster& cluster)
      : input_(input), cluster_(cluster), view_(cluster[0].view) {}

  wire::header header() {
    auto at = view_.epoch() + input_.PickValueInArray({0, 0, 0, 1, 1, 2, -1, 1000});
    return {where(),
            input_.PickValueInArray({view_.lineage().high, view_.lineage().high, 0UL, 7UL}),
            epoch{at}, below(3)};
  }

  wire::body body(const wire::header& head) {
    auto kind = below(std::variant_size_v<wire::body>);
    switch (kind) {
      case 0:
        return probe();
      case 1:
        return wire::ack{probe(), input_.ConsumeBool(), below(130), input_.ConsumeBool()};
      case 2:
        return wire::alerts{several(&nonsense::some_alert)};
      case 3:
        return wire::votes{several(&nonsense::bitmap)};
      case 4:
        return wire::decisions{several(&nonsense::some_decision)};
      case 5:
        return wire::fetch{id(), input_.ConsumeBool()};
      case 6:
        return wire::snapshot{{{head.lineage, view_.lineage().low},
                               epoch{below(8)},
                               {1, number()},
                               view_.id(),
                               some_rules(),
                               several(&nonsense::who),
                               number()}};
      case 7:
        return wire::evicted{id()};
      case 8:
        return wire::join_request{"default", some_rules(), who(), input_.ConsumeBool()};
      case 9:
        return wire::join_reply{id(), static_cast<wire::join_outcome>(below(12)), epoch{number()},
                                several(&nonsense::where), some_rules()};
      case 10:
        return prepare{some_ballot(), some_change()->digest()};
      case 11:
        return promise{some_ballot(),           number(),      some_ballot(),
                       some_change()->digest(), some_change(), number()};
      case 12:
        return accept{some_ballot(), some_change()};
      case 13:
        return accepted{some_ballot(), number()};
      case 14:
        return outbid{some_ballot()};
      default:
        return rarer_body(kind);
    }
  }

  address where() {
    return sim::address_of(input_.PickValueInArray({0, 1, 2, 3, 4, 5, 6, 30000, 30001}));
  }

private:
  wire::body rarer_body(std::uint32_t kind) {
    switch (kind) {
      case 15:
        return wire::versions{number(), number()};
      case 16:
        return wire::seed_query{"default", number(), where(), id(), input_.ConsumeBool()};
      case 17:
        return wire::seed_answer{number(), where(), id(),
                                 wire::lineage_summary{{7, 7}, number(), true, some_rules()}};
      case 18:
        return wire::key_order{number(), number(), static_cast<wire::key_action>(below(7)), {}};
      case 19:
        return wire::suspects{several(&nonsense::id), several(&nonsense::id), input_.ConsumeBool()};
      case 20:
        return wire::relay{static_cast<wire::relay_leg>(below(4)), id(), id(), number()};
      case 21:
        return wire::server_query{"default", some_rules(), number(), id(),
                                  several(&nonsense::where)};
      case 22:
        return wire::server_answer{number(), id(), some_rules(), number()};
      case 23:
        return wire::piece{number(), below(3), below(3), "x"};
      case 24:
        return wire::hint{id()};
      case 25:
        return wire::broadcast{probe().target,
                               id(),
                               below(4),
                               below(3),
                               epoch{below(8)},
                               number(),
                               std::chrono::milliseconds{below(2) * 500},
                               "name"};
      case 26:
        return wire::receipt{probe().target, id(), below(4), wire::receipt::kind{below(4)}};
      default:
        return wire::key_report{number(), number(), static_cast<wire::key_problem>(below(4)), {1}};
    }
  }

  std::uint32_t below(std::size_t bound) {
    return input_.ConsumeIntegralInRange<std::uint32_t>(0, static_cast<std::uint32_t>(bound - 1));
  }

  std::uint32_t number() {
    return input_.PickValueInArray({0U, 1U, 1U, 2U, 3U, 4U, 1024U, 1U << 30U, ~0U - 1, ~0U});
  }

  template <class Item>
  std::vector<Item> several(Item (nonsense::*make)()) {
    std::vector<Item> list;
    for (auto count = below(5); count > 0; --count)
      list.push_back((this->*make)());
    return list;
  }

  member_id id() {
    auto which = below(cluster_.runs().size() + 2);
    return which < cluster_.runs().size() ? cluster_.runs()[which].status.id : member_id{1, which};
  }

  tag_map tags() { return input_.ConsumeBool() ? tag_map{{"k", "v"}} : tag_map{}; }
  member who() { return {id(), where(), "", tags()}; }
  cluster_rules some_rules() {
    return below(4) == 3 ? cluster_rules{1, 1, 1} : cluster_.defaults.rules;
  }
  ballot some_ballot() { return {number(), number()}; }
  removal gone() { return {id(), static_cast<removal_reason>(below(2))}; }
  decision some_decision() { return {view_.id(), some_change()}; }

  wire::probe probe() {
    return {wire::abbreviate(id()), number(), wire::probe_purpose{below(8)}, {number(), number()}};
  }

  alert some_alert() {
    auto joiner = input_.ConsumeBool() ? std::optional{who()} : std::nullopt;
    return {number(), joiner, several(&nonsense::number), input_.ConsumeBool(),
            number(), tags(), some_merge_step(),          number()};
  }

  vote_bitmap bitmap() {
    return {some_change()->digest(), number(), input_.ConsumeBytes<std::uint8_t>(below(3))};
  }

  change_ptr some_change() {
    auto joins = several(&nonsense::who);
    auto removals = several(&nonsense::gone);
    auto updates = several(&nonsense::who);
    auto new_server = below(4) == 3 ? std::optional{seating{number(), who()}} : std::nullopt;
    return make_change(joins, removals, updates,
                       {some_merge_step(), new_server, input_.ConsumeBool()});
  }

  std::optional<merge_step> some_merge_step() {
    if (below(4) < 3)
      return std::nullopt;
    return merge_step{{{below(2), 0}, where()}};
  }

  FuzzedDataProvider& input_;
  const sim::simulated_cluster& cluster_;
  view view_;
};

} // namespace rapid::test
