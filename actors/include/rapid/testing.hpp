#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <vector>

#include "rapid/membership.hpp"

/// For testing an application's actors against real members, on a simulated network.
namespace rapid::testing {

/// One actor system with a virtual clock, and members in it. Everything runs on the calling thread,
/// and only inside `advance` and `advance_until`. The same seed gives the same run.
///
/// The patterns work on these members. Their leases feel a partition, but the application's own
/// messages stay within the actor system, and cross it.
class cluster {
public:
  /// Makes a cluster with no members.
  explicit cluster(std::uint64_t seed = 1);
  cluster(const cluster&) = delete;
  cluster& operator=(const cluster&) = delete;

  /// Crashes all members.
  ~cluster();

  /// Where to spawn the actors under test. Blocking calls, such as a `scoped_actor`'s, would hang.
  caf::actor_system& system() noexcept;

  /// Starts a member, which joins those that run, or else founds a cluster. Of the options, the
  /// addresses, the seeds, the ensemble and the state folder are not used. Without a logger, it
  /// logs nothing.
  /// @throws std::invalid_argument if an option is wrong
  membership start(options given = {});

  /// Ends a member as SIGKILL would.
  void crash(const membership& member);

  /// Drops all packets between these members and all others, until `heal`.
  void cut_off(const std::vector<membership>& members);

  /// Ends all partitions.
  void heal();

  /// Lets that much time pass.
  void advance(std::chrono::nanoseconds span);

  /// Lets time pass until `done` holds. Returns false if it does not within `limit`.
  bool advance_until(const std::function<bool()>& done,
                     std::chrono::nanoseconds limit = std::chrono::minutes{1});

private:
  struct parts;
  std::unique_ptr<parts> parts_;
};

} // namespace rapid::testing
