#pragma once

#include <unordered_map>

#include "actors/patterns/pattern_context.hpp"
#include "actors/runtime/backlog.hpp"
#include "actors/runtime/lease_gate.hpp"
#include "consensus/leases/start_backoff.hpp"

namespace rapid::detail {

struct hosting_task {
  hosted_name what;
  /// For entities.
  duration idle{};
  instance_factory make;
  /// For others to read.
  std::shared_ptr<std::atomic<std::size_t>> running = std::make_shared<std::atomic<std::size_t>>();
};

/// The instances of one name on this member, from their start to their end.
///
/// One that must stop first answers what it was sent, and is then sent an exit message. It is
/// killed at a time that its successor can count on: no later than its lease, as that stood when it
/// had to stop, and the member's time to stop.
class instance_set {
public:
  struct stop_plan {
    /// By then it is told to exit, whatever it has not answered.
    instant exit_at;
    instant kill_at;
    bool was_told = false;
    bool was_killed = false;
  };

  struct instance {
    caf::actor actor;
    std::shared_ptr<lease_gate> gate;
    backlog mail;
    instant started_at;
    instant last_used;
    /// The calls that it was sent, and has not answered.
    std::size_t open = 0;
    bool has_answered = false;
    std::optional<stop_plan> stop{};
  };

  struct ended_instance {
    std::string key;
    /// Whether its open calls can have no answer any more.
    bool has_failed_calls = false;
  };

  instance_set(pattern_context& shared, hosting_task task);

  const hosting_task& task() const noexcept { return task_; }
  std::size_t size() const noexcept { return running_.size(); }
  const std::set<std::string>& stopping() const noexcept { return stopping_; }
  const start_backoff& backoff() const noexcept { return backoff_; }
  bool has_lease(instant now) const noexcept { return now < lease_->until(); }

  instance* find(const std::string& key);
  instance& start(const std::string& key, const view& current, instant now);

  void note_answered(caf::actor_id who, bool is_success);
  std::optional<ended_instance> note_down(caf::actor_id who, const caf::error& reason, instant now);

  void renew(instant until) { lease_->set(until); }

  /// Members of release 0.1.0 wait for no more than their equal lease.
  void keep_old_rule(bool is_on);

  /// Stops those for which `has_moved(key)` holds.
  void stop_moved(const std::function<bool(const std::string&)>& has_moved, instant now);

  /// Ends the lease, and all instances with it.
  void kill_all(instant now);

  /// Does what is due, and returns when more is.
  instant tend(instant now);

private:
  std::string title(const std::string& key) const;
  void stop(const std::string& key, instance& each, instant now);
  void tell_to_exit(instance& each);
  static void kill(instance& each);
  void note_failure(const std::string& key, const instance& each, const caf::error& reason,
                    instant now);
  instant latest_end() const;

  pattern_context& shared_;
  hosting_task task_;
  std::shared_ptr<shared_lease> lease_;
  duration extension_; // For how long a stopping instance may work on a renewal.
  std::unordered_map<std::string, instance> running_;
  std::unordered_map<caf::actor_id, std::pair<const std::string, instance>*> by_actor_;
  std::set<std::string> stopping_;
  start_backoff backoff_;
  std::uint64_t serial_ = 0;
  instant next_sweep_{};
};

} // namespace rapid::detail
