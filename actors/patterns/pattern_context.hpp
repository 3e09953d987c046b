#pragma once

#include <mutex>

#include "actors/io/context.hpp"
#include "actors/patterns/directory.hpp"
#include "actors/runtime/failures.hpp"
#include "actors/runtime/link_carrier.hpp"
#include "rapid/patterns.hpp"

namespace rapid::detail {

/// What all the actors of one member's patterns are given. Any thread may use it.
class pattern_context {
public:
  pattern_context(membership_actor own, context_ptr member_context,
                  std::shared_ptr<link_carrier> machine, patterns::options given, own_terms lease)
      : member(std::move(own)), shared(std::move(member_context)), carrier(std::move(machine)),
        limits(std::move(given)), terms(lease) {}

  caf::actor_system& system() const { return member.home_system(); }
  bool is_client() const { return shared->options.is_client; }

  void count(counter which, std::uint64_t amount = 1) const { shared->count->add(which, amount); }

  std::uint64_t counted(counter which) const { return (*shared->count)[which]; }

  /// With a `topic`, which is a literal, such lines are limited in rate.
  void log(severity level, const std::string& text, std::string_view topic = {}) const {
    if (topic.empty() || shared->log.may_repeat(topic, carrier->now()))
      shared->log.write(level, text);
  }

  /// Does nothing once the patterns have ended.
  template <class Message>
  void tell_keeper(Message&& message) const {
    tell(caf::actor_cast<caf::actor>(keeper), std::forward<Message>(message));
  }

  directory_ptr latest() const {
    const std::lock_guard lock{mutex_};
    return latest_;
  }

  void publish(directory_ptr next) {
    const std::lock_guard lock{mutex_};
    latest_.swap(next);
  }

  /// Equal targets get one address, so that a link names each to its peer only once.
  const call_target* intern(call_target target) {
    const std::lock_guard lock{mutex_};
    return &*targets_.insert(std::move(target)).first;
  }

  const membership_actor member;
  const context_ptr shared;
  const std::shared_ptr<link_carrier> carrier;
  const patterns::options limits;
  const own_terms terms;
  /// The directory keeper. It is set before any other actor is spawned, and they all end with it.
  caf::actor_addr keeper;
  /// The member is leaving, and starts no more instances.
  std::atomic<bool> is_closed = false;
  /// It has left before all its instances and states were done with.
  std::atomic<bool> has_left_early = false;

private:
  mutable std::mutex mutex_;
  directory_ptr latest_ = std::make_shared<const directory>();
  std::set<call_target> targets_;
};

using pattern_context_ptr = std::shared_ptr<pattern_context>;

} // namespace rapid::detail
