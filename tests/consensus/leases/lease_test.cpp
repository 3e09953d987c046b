#include "consensus/leases/lease.hpp"
#include "tests/consensus/transcript.hpp"
#include "topology/maker.hpp"

using namespace rapid;
using namespace rapid::test;

namespace {

member pattern_host(std::size_t number) {
  return {sample_member(number).id(), loopback(number), "", {{std::string{port_tag}, "1"}}};
}

/// Host 0 founds, host 1 joins, and host 1 fails.
struct three_views {
  static view view_of(const configuration_ptr& config) { return maker::make<view>(config); }
  configuration_ptr first = configuration::found({1, 2}, pattern_host(0), {});
  configuration_ptr second = first->apply(*make_change({pattern_host(1)}));
  configuration_ptr third = second->apply(*removal_of(1));
  member_id self = pattern_host(0).id();
};

struct lease_holder : transcript<lease>, three_views {
  lease_holder() {
    machine.emplace(3s);
    on(host_added{1});
    BOOST_TEST(on(cluster_seen{self, view_of(first)}).ends_with("confirmation_wanted"));
  }
  std::string obey() { return on(assignment_obeyed{1, told<assignment>().number}); }
};

} // namespace

BOOST_AUTO_TEST_SUITE(lease_test)

BOOST_FIXTURE_TEST_CASE(a_view_is_clear_once_every_host_has_settled, three_views) {
  handover progress{self, 3s};
  progress.add(view_of(first));
  BOOST_TEST(progress.add(view_of(second)));
  BOOST_CHECK(!progress.review({}));
  BOOST_TEST(progress.views().size() == 2U);
  progress.note_settled(pattern_host(1).id(), 2);
  progress.review({});
  BOOST_TEST(progress.is_clear());
}

BOOST_FIXTURE_TEST_CASE(a_failed_host_is_waited_out_from_when_a_quorum_confirms_its_removal,
                        three_views) {
  const instant now{1h};
  handover progress{self, 3s};
  for (const auto& config : {first, second, third})
    progress.add(view_of(config));
  progress.note_settled(pattern_host(1).id(), 2);
  BOOST_CHECK(!progress.review(now));
  BOOST_TEST(progress.accounted_for() == 2U);
  progress.note_confirmed(now);
  BOOST_CHECK(progress.review(now + 2s) == now + 3s);
  progress.review(now + 3s);
  BOOST_TEST((progress.is_clear() && progress.accounted_for() == 3));
}

BOOST_FIXTURE_TEST_CASE(after_a_gap_in_the_views_nothing_is_clear, three_views) {
  handover progress{self, 3s};
  progress.add(view_of(first));
  progress.review({});
  BOOST_TEST(progress.has_clear_view());
  BOOST_TEST(!progress.add(view_of(third)));
  progress.review({});
  BOOST_TEST(!progress.has_clear_view());
}

BOOST_FIXTURE_TEST_CASE(a_lease_counts_from_when_its_confirmation_was_asked_for, lease_holder) {
  auto asked_at = now;
  BOOST_TEST(wait(500ms) == "");
  BOOST_TEST(on(view_confirmed{first->id()}) == "renewal");
  BOOST_CHECK(told<renewal>().until == asked_at + 3s);
  BOOST_TEST(wait(250ms) == "confirmation_wanted");
}

BOOST_FIXTURE_TEST_CASE(the_confirmation_of_another_view_renews_nothing, lease_holder) {
  BOOST_TEST(on(cluster_seen{self, view_of(second)}) == "assignment");
  BOOST_TEST(on(view_confirmed{first->id()}) == "confirmation_wanted");
  BOOST_TEST(obey() == "own_settled");
  BOOST_TEST(told<own_settled>().epoch == 2U);
}

BOOST_FIXTURE_TEST_CASE(a_leaver_ends_when_its_instances_have_or_after_one_lease, lease_holder) {
  BOOST_TEST(on(member_left{}) == "assignment");
  BOOST_TEST(told<assignment>().views.empty());
  BOOST_TEST(wait(2999ms) == "");
  BOOST_TEST(wait(1ms) == "lease_ended");
  BOOST_TEST(!told<lease_ended>().cleanly);
}

BOOST_AUTO_TEST_SUITE_END()
