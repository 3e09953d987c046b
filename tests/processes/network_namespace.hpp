#pragma once

#include <string>

#include <boost/test/unit_test.hpp>

/// Where the rights allow, the socket tests run in a network namespace of their own that has
/// loopback only. It is entered before `main`, while there is one thread.
namespace rapid::test {

/// For `precondition`: skips a test, and says why, unless it may set firewall rules.
boost::test_tools::assertion_result may_set_faults(boost::unit_test::test_unit_id);

/// Likewise, unless it may mount things that only this process and its children see.
boost::test_tools::assertion_result may_mount(boost::unit_test::test_unit_id);

/// A mount, until this object ends.
class mounted {
public:
  /// `what` is all that the command `mount` takes before the target.
  mounted(const std::string& what, std::string target);
  mounted(const mounted&) = delete;
  mounted& operator=(const mounted&) = delete;
  ~mounted();

private:
  std::string target_;
};

/// Runs a shell command that changes the network.
/// @throws std::runtime_error outside the namespace, or if the command fails
void change_network(const std::string& command);

/// nftables rules, until this object ends.
class firewall {
public:
  explicit firewall(const std::string& rules, const std::string& chain = "filter hook input");
  firewall(const firewall&) = delete;
  firewall& operator=(const firewall&) = delete;
  ~firewall();
};

} // namespace rapid::test
