#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>

#include "rapid/membership.hpp"
#include "rapid/simulated_store.hpp"

/// For testing an application's actors against real members, on a simulated network.
namespace rapid::testing {

/// One actor system with a virtual clock, and members in it. Everything runs on the calling thread,
/// and only inside `advance` and `advance_until`. The same seed gives the same run.
///
/// The patterns work on these members, and on clients.
class cluster {
public:
  /// Makes a cluster with no members. The patterns' leases feel a partition, but their messages are
  /// handed over as they are, and cross it.
  explicit cluster(std::uint64_t seed = 1);

  /// The same, with the message types and error texts of the application's configuration. Messages
  /// between members are then serialized, so a type that is not registered fails, and they travel
  /// on the simulated network, so a partition cuts them. Nothing else of `config` is used.
  explicit cluster(const caf::actor_system_config& config, std::uint64_t seed = 1);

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

  /// Keeps timers and messages from a member for that long, as SIGSTOP would. The application's
  /// actors go on, but for instances whose lease has lapsed.
  void pause(const membership& member, std::chrono::nanoseconds span);

  /// Drops all packets between these members and all others, until `heal`.
  void cut_off(const std::vector<membership>& members);

  /// Ends all partitions.
  void heal();

  /// Lets that much time pass.
  void advance(std::chrono::nanoseconds span);

  /// Lets time pass until `done` holds. Returns false if it does not within `limit`.
  bool advance_until(const std::function<bool()>& done,
                     std::chrono::nanoseconds limit = std::chrono::minutes{1});

  /// Sends a request, and lets time pass until its answer comes, for a minute at most. `Answer` may
  /// be `void`.
  template <class Answer, class Handle, class... Parts>
  caf::expected<Answer> ask_and_wait(const Handle& to, const Parts&... request) {
    auto result = std::make_shared<std::optional<caf::expected<Answer>>>();
    auto asker = system().spawn([=](caf::event_based_actor* self) {
      auto failed = [result](const caf::error& error) { result->emplace(error); };
      auto sent = portable::mail(self, request...).request(to, caf::infinite);
      if constexpr (std::is_void_v<Answer>)
        std::move(sent).then([result] { result->emplace(); }, failed);
      else
        std::move(sent).then([result](const Answer& answer) { result->emplace(answer); }, failed);
    });
    if (advance_until([&] { return result->has_value(); }))
      return std::move(**result);
    caf::anon_send_exit(asker, caf::exit_reason::kill);
    return make_error(errc::timed_out, "no answer came within a minute");
  }

private:
  struct parts;
  std::unique_ptr<parts> parts_;
};

} // namespace rapid::testing
