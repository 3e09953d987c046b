#include "actors/platform/sockets/socket_transport.hpp"
#include "tests/processes/network_namespace.hpp"
#include "tests/processes/raw_socket.hpp"
#include "topology/address_text.hpp"
#include <boost/test/unit_test.hpp>
#include <deque>
#include <future>
#include <thread>

using namespace rapid;
using namespace rapid::test;

namespace {

using detail::lifeline_end;

address address_of(const std::string& text) {
  return detail::parse_host_and_port(text).literal().value();
}

/// A transport on a free port.
struct endpoint : detail::transport::listener {
  explicit endpoint(const std::string& ip = "127.0.0.1")
      : sockets(detail::open_sockets(address_of(ip + ":0"), count,
                                     std::make_shared<detail::timer_queue>())) {
    sockets.network->start(*this);
  }
  endpoint(const endpoint&) = delete;
  endpoint& operator=(const endpoint&) = delete;
  ~endpoint() override { sockets.network->close(); }

  detail::stream_receipt on_packet(std::string_view, detail::wire::channel,
                                   const address&) override {
    ++heard;
    return {};
  }
  void on_refusal(const address&) override {}

  std::future<lifeline_end> hold(const address& subject) {
    auto ended = std::make_shared<std::promise<lifeline_end>>();
    held = sockets.network->open_lifeline(subject,
                                          [ended](lifeline_end how) { ended->set_value(how); });
    return ended->get_future();
  }

  std::shared_ptr<detail::counters> count = std::make_shared<detail::counters>();
  detail::bound_sockets sockets;
  std::atomic<int> heard = 0;
  detail::transport::lifeline held;
};

bool has_ended(const std::future<lifeline_end>& line, std::chrono::milliseconds patience) {
  return line.wait_for(patience) == std::future_status::ready;
}

} // namespace

BOOST_AUTO_TEST_SUITE(transport_test)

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

BOOST_AUTO_TEST_CASE(datagrams_that_wait_for_vanished_hosts_keep_none_from_the_living,
                     *boost::unit_test::precondition(may_set_faults)) {
  change_network("ip link add name near type veth peer name far && ip link set near up && ip link "
                 "set far up && ip address add 10.9.0.1/24 dev near");
  endpoint sender{"10.9.0.1"};
  endpoint living{"10.9.0.1"};
  auto probe = std::make_shared<const std::string>(40, 'x');
  for (int i = 0; i < 400; ++i)
    sender.sockets.network->send(address_of("10.9.0." + std::to_string(2 + i % 50)), probe,
                                 detail::wire::channel::datagram);
  sender.sockets.network->send(living.sockets.bound, probe, detail::wire::channel::datagram);
  change_network("ip link delete near");
  BOOST_REQUIRE((*sender.count)[detail::counter::dropped_send_failed] == 0U);
  while (living.heard == 0)
    std::this_thread::yield();
}

BOOST_AUTO_TEST_SUITE_END()
