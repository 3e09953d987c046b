#include "tests/processes/network_namespace.hpp"

#include <cstring>
#include <fstream>

#include <net/if.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/resource.h>
#include <unistd.h>

namespace rapid::test {
namespace {

bool shell(const std::string& command) {
  return std::system(("PATH=$PATH:/usr/sbin:/sbin; " + command).c_str()) == 0;
}

bool unshare_as_user() {
  auto user = std::to_string(getuid());
  auto group = std::to_string(getgid());
  if (unshare(CLONE_NEWUSER | CLONE_NEWNET) != 0)
    return false;
  std::ofstream{"/proc/self/setgroups"} << "deny";
  std::ofstream{"/proc/self/uid_map"} << "0 " + user + " 1";
  std::ofstream{"/proc/self/gid_map"} << "0 " + group + " 1";
  return true;
}

bool enter_namespace() {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = std::min<rlim_t>(files.rlim_max, 16384);
  setrlimit(RLIMIT_NOFILE, &files);
  if (unshare(CLONE_NEWNET) != 0 && !unshare_as_user())
    return false;
  ifreq request{};
  std::strcpy(request.ifr_name, "lo");
  request.ifr_flags = IFF_UP;
  auto control = socket(AF_INET, SOCK_DGRAM, 0);
  auto up = ioctl(control, SIOCSIFFLAGS, &request) == 0;
  close(control);
  return up;
}

const bool isolated = enter_namespace();
const bool has_own_mounts = isolated && unshare(CLONE_NEWNS) == 0
                            && mount(nullptr, "/", nullptr, MS_REC | MS_PRIVATE, nullptr) == 0;

} // namespace

boost::test_tools::assertion_result may_set_faults(boost::unit_test::test_unit_id) {
  static const bool allowed = isolated && shell("nft list ruleset >/dev/null 2>&1");
  boost::test_tools::assertion_result result{allowed};
  result.message() << "it needs nftables and the right to make a network namespace; run as root";
  return result;
}

boost::test_tools::assertion_result may_mount(boost::unit_test::test_unit_id) {
  boost::test_tools::assertion_result result{has_own_mounts && shell("mount --version >/dev/null")};
  result.message() << "it needs the right to make network and mount namespaces; run as root";
  return result;
}

mounted::mounted(const std::string& what, std::string target) : target_(std::move(target)) {
  if (!has_own_mounts || !shell("mount " + what + " " + target_))
    throw std::runtime_error("cannot mount " + what + " on " + target_);
}

mounted::~mounted() {
  umount2(target_.c_str(), MNT_DETACH);
}

void change_network(const std::string& command) {
  if (!isolated || !shell(command))
    throw std::runtime_error("cannot run: " + command);
}

firewall::firewall(const std::string& rules, const std::string& chain) {
  change_network("echo 'table inet faults { chain in { type " + chain + " priority 0;\n" + rules
                 + "\n}\n}' | nft -f -");
}

firewall::~firewall() {
  shell("nft delete table inet faults");
}

} // namespace rapid::test
