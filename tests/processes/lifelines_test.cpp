#include "actors/platform/sockets/socket_transport.hpp"
#include "tests/processes/raw_socket.hpp"
#include "topology/address_text.hpp"
#include <boost/test/unit_test.hpp>
#include <deque>
#include <future>

using namespace rapid;
using namespace rapid::test;

namespace {

using detail::lifeline_end;

/// A transport on a free port of loopback.
struct endpoint : detail::transport::listener {
  endpoint() { sockets.network->start(*this); }
  endpoint(const endpoint&) = delete;
  endpoint& operator=(const endpoint&) = delete;
  ~endpoint() override { sockets.network->close(); }

  void on_packet(std::string_view, detail::wire::channel, const address&) override {}
  void on_refusal(const address&) override {}

  std::future<lifeline_end> hold(const address& subject) {
    auto ended = std::make_shared<std::promise<lifeline_end>>();
    held = sockets.network->open_lifeline(subject,
                                          [ended](lifeline_end how) { ended->set_value(how); });
    return ended->get_future();
  }

  std::shared_ptr<detail::counters> count = std::make_shared<detail::counters>();
  detail::bound_sockets sockets =
      detail::open_sockets(*detail::parse_host_and_port("127.0.0.1:0").literal(), count,
                           std::make_shared<detail::timer_queue>());
  detail::transport::lifeline held;
};

bool has_ended(const std::future<lifeline_end>& line, std::chrono::milliseconds patience) {
  return line.wait_for(patience) == std::future_status::ready;
}

} // namespace

BOOST_AUTO_TEST_SUITE(lifelines_test)

BOOST_AUTO_TEST_CASE(a_lifeline_to_a_closed_port_is_refused) {
  endpoint observer;
  auto gone = endpoint{}.sockets.bound;
  BOOST_CHECK(observer.hold(gone).get() == lifeline_end::refused);
}

BOOST_AUTO_TEST_CASE(a_lifeline_that_must_make_room_is_reset_and_not_closed) {
  endpoint observer;
  endpoint subject;
  auto line = observer.hold(subject.sockets.bound);
  std::deque<raw_socket> strangers;
  while (!has_ended(line, std::chrono::milliseconds{1}) && strangers.size() < 900)
    strangers.emplace_back(subject.sockets.bound, SOCK_STREAM).send("LIFE");
  BOOST_REQUIRE(has_ended(line, std::chrono::minutes{1}));
  BOOST_CHECK(line.get() == lifeline_end::broken);
  BOOST_TEST((*subject.count)[detail::counter::dropped_lifelines_full] > 0U);
  BOOST_TEST((*subject.count)[detail::counter::dropped_oversized] == 0U);
}

BOOST_AUTO_TEST_SUITE_END()
