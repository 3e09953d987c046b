#pragma once

#include <string>

#include <boost/test/unit_test.hpp>

/// Where the rights allow, the socket tests run in a network namespace of their own that has
/// loopback only. It is entered before `main`, while there is one thread.
namespace rapid::test {

/// For `precondition`: skips a test, and says why, unless it may set firewall rules.
boost::test_tools::assertion_result may_set_faults(boost::unit_test::test_unit_id);

/// Runs a shell command that changes the network.
/// @throws std::runtime_error outside the namespace, or if the command fails
void change_network(const std::string& command);

/// nftables rules on the input hook, until this object ends.
class firewall {
public:
  explicit firewall(const std::string& rules);
  firewall(const firewall&) = delete;
  firewall& operator=(const firewall&) = delete;
  ~firewall();
};

} // namespace rapid::test
