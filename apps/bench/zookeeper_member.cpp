// Membership by ZooKeeper's usual recipe: an ephemeral node each, and a watch on their parent.
// Usage: zookeeper_member SERVERS NAME SESSION_MS. It prints a line for each list that it gets.
#include <unistd.h>

#include <csignal>
#include <iostream>
#include <string>

#include <zookeeper/zookeeper.h>

namespace {

std::string own_node;

void watch(zhandle_t* session, int type, int state, const char* path, void* context);

void print_list(int result, const String_vector* names, const void*) {
  if (result != ZOK)
    return;
  std::string line = R"({"members":[)";
  for (int i = 0; i < names->count; ++i)
    line.append(i > 0 ? "," : "").append(R"({"address":")").append(names->data[i]).append("\"}");
  std::cout << line << R"(],"size":)" << names->count << "}" << std::endl;
}

void create(zhandle_t* session, const std::string& path, int mode) {
  zoo_acreate(
      session, path.c_str(), nullptr, -1, &ZOO_OPEN_ACL_UNSAFE, mode,
      [](int, const char*, const void*) {}, nullptr);
}

void watch(zhandle_t* session, int type, int state, const char*, void*) {
  if (type == ZOO_SESSION_EVENT && state == ZOO_EXPIRED_SESSION_STATE)
    kill(getpid(), SIGUSR1);
  if (state != ZOO_CONNECTED_STATE)
    return;
  if (type == ZOO_SESSION_EVENT) { // Both fail harmlessly if the node is there.
    create(session, "/members", ZOO_PERSISTENT);
    create(session, own_node, ZOO_EPHEMERAL);
  }
  zoo_aget_children(session, "/members", 1, print_list, nullptr);
}

} // namespace

int main(int argc, char** argv) {
  if (argc != 4)
    return 2;
  own_node = std::string{"/members/"} + argv[2];
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGUSR1);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  zoo_set_debug_level(ZooLogLevel{});
  // After its session has expired, it comes back under a new one, as an evicted agent does.
  for (int received = 0; received != SIGTERM;) {
    auto* session = zookeeper_init(argv[1], watch, std::atoi(argv[3]), nullptr, nullptr, 0);
    sigwait(&signals, &received);
    zookeeper_close(session);
  }
}
