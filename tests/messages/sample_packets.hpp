#pragma once

#include <map>

#include "consensus/protocol/wire.hpp"

namespace rapid::test {

inline address fixed_address(std::uint8_t last) {
  return {std::array<std::uint8_t, 4>{127, 0, 0, last}, 7946};
}

inline detail::wire::header sample_header() {
  return {fixed_address(1), 0x1122334455667788, detail::epoch{7}};
}

/// One body of each kind, with every field set.
inline std::map<std::string, detail::wire::body> sample_bodies() {
  using namespace detail;
  const address v6{std::array<std::uint8_t, 16>{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1},
                   80};
  const member plain{{1, 2}, fixed_address(2)};
  const member rich{{3, 4}, v6, "b", {{"k", "v"}}};
  auto change =
      make_change({plain}, {{{5, 6}, removal_reason::failed}, {{7, 8}, removal_reason::left}},
                  {rich}, {merge_step{{{11, 12}, v6}}});
  const wire::probe probe{11, 12, wire::probe_purpose::roll_call, {13, 14}};
  return {
      {"probe", probe},
      {"ack", wire::ack{probe, true}},
      {"alerts", wire::alerts{{{3, {}, {1, 0, 2}, true, 4, {{"k", "v"}}, merge_step{}},
                               {no_index, rich, {1}}}}},
      {"votes", wire::votes{{{{9, 10}, 1024, {1, 255}}}}},
      {"decisions", wire::decisions{{{{9, 10}, change}}}},
      {"fetch", wire::fetch{{1, 2}}},
      {"snapshot", wire::snapshot{{{sample_header().lineage, 2},
                                   epoch{7},
                                   {3, 4},
                                   {5, 6},
                                   {},
                                   {plain, rich},
                                   1,
                                   9,
                                   fork_point{{7, 8}, 5}}}},
      {"evicted", wire::evicted{{1, 2}}},
      {"join_request", wire::join_request{"default", {}, rich}},
      {"join_reply",
       wire::join_reply{{1, 2}, wire::join_outcome::other_rules, epoch{6}, {v6}, {5, 4, 2}}},
      {"prepare", prepare{{2, 3}, {9, 10}}},
      {"promise", promise{{2, 3}, 4, {1, 5}, {9, 10}, change, 15}},
      {"accept", detail::accept{{2, 3}, change}},
      {"accepted", accepted{{2, 3}, 4}},
      {"outbid", outbid{{2, 3}}},
      {"versions", wire::versions{2, 3}},
      {"seed_query", wire::seed_query{"default", 21, v6, {1, 2}, true}},
      {"seed_answer",
       wire::seed_answer{
           21, v6, {1, 2}, wire::lineage_summary{{7, 8}, 9, true, {}}, true, true, true}},
      {"key_order", wire::key_order{22, 23, wire::key_action::use, {{1, 2, 3}}}},
      {"key_report", wire::key_report{22, 23, wire::key_problem::busy, {24, 25}}},
      {"suspects", wire::suspects{{{1, 2}}, {{3, 4}}, true}},
      {"relay", wire::relay{wire::relay_leg::from_helper, {1, 2}, {3, 4}, 5}},
      {"server_query",
       wire::server_query{"default", {5, 4, 2, topology_kind::zones, true}, 21, {1, 2}, {v6}}},
      {"server_answer", wire::server_answer{21, {1, 2}, {}, 22}},
      {"broadcast",
       wire::broadcast{
           11, {1, 2}, 4, 3, epoch{6}, 5, std::chrono::seconds{1}, "name", "payload", {"k=v"}}},
      {"receipt", wire::receipt{11, {1, 2}, 4, wire::receipt::kind::failed, "payload"}},
      {"examining_seed_query", wire::seed_query{"default", 21, v6, {1, 2}, false, "", true}},
      {"hint", wire::hint{{1, 2}}},
      {"ack_of_a_voter", wire::ack{{1, 2}, false, 0, true}},
      {"client_fetch", wire::fetch{{1, 2}, true}},
      {"ack_with_turn_clock", wire::ack{{1, 2}, false, 127}},
      {"piece", wire::piece{21, 1, 2, "text"}},
      {"named_seed_query", wire::seed_query{"default", 21, v6, {1, 2}, false, "a.test:80"}},
      {"new_seed_answer",
       wire::seed_answer{21, v6, {1, 2}, {}, false, false, false, true, true, true, {7, 9}}},
      {"sick_alert", wire::alerts{{{.subject = 3, .sequences = {1}, .health_version = 5}}}},
      {"seating",
       wire::decisions{
           {{{9, 10},
             make_change({}, {}, {}, {.new_server = seating{2, plain}, .any_sick = true})}}}},
  };
}

} // namespace rapid::test
