#pragma once

#include <unordered_map>

#include "actors/patterns/state/instance_life.hpp"
#include "actors/patterns/state/state_keeper.hpp"
#include "consensus/leases/release_answering.hpp"
#include "consensus/leases/start_backoff.hpp"
#include "consensus/leases/stop_pace.hpp"
#include "consensus/state/key_table.hpp"

namespace rapid::detail {

struct hosting_task {
  hosted_name what;
  /// For entities.
  duration idle{};
  /// For instances without a life cycle.
  instance_factory make{};
  /// These two are for those with one.
  std::shared_ptr<life_setup> life{};
  caf::actor keeper{};
  /// For others to read.
  std::shared_ptr<std::atomic<std::size_t>> running = std::make_shared<std::atomic<std::size_t>>();
};

/// The instances of one name on this member, from their start to their end.
///
/// One that must stop first answers what it was sent, and is then told to end. It is killed at a
/// time that its successor can count on: no later than its lease, as that stood when it had to
/// stop, and the member's time to stop.
class instance_set : public stopping_instances {
public:
  using stop_reason = patterns::stop_reason;

  /// One without a life cycle is only ever `running`. The first and the last have no actor, and
  /// wait for the keeper.
  enum class phase : std::uint8_t { loading, starting, running, unloading };

  struct stop_plan {
    /// By then it is told to end, whatever it has not answered.
    instant exit_at;
    instant kill_at;
    stop_reason reason{};
    bool was_told = false;
    bool was_killed = false;
  };

  struct instance {
    backlog mail;
    instant started_at;
    instant last_used;
    caf::actor actor{};
    /// It outlasts the actor.
    caf::actor_id id = 0;
    std::shared_ptr<lease_gate> gate{};
    /// The calls that it was sent, and has not answered.
    std::size_t open = 0;
    phase now = phase::loading;
    bool has_answered = false;
    std::optional<stop_plan> stop{};
  };

  using entry = key_table<instance>::entry;

  struct ended_instance {
    std::string key;
    /// Whether its open calls can have no answer any more.
    bool has_failed_calls = false;
    /// Set if it has a life cycle, and has failed before it could take a call.
    caf::error failed_start{};
  };

  instance_set(caf::local_actor& host, pattern_context& shared, hosting_task task);

  const hosting_task& task() const noexcept { return task_; }
  std::size_t size() const noexcept { return all_.size(); }
  const start_backoff& backoff() const noexcept { return backoff_; }
  bool has_lease(instant now) const noexcept { return now < lease_->until(); }
  bool is_any_stopping() const override { return !stopping_.empty(); }
  bool is_stopping(const std::string& key) const override { return stopping_.contains(key); }

  entry* find(const std::string& key);
  entry* find(caf::actor_id who);

  /// One with a life cycle is then `loading`, and any other wants `spawn` at once.
  entry& add(const std::string& key, instant now);
  void spawn(entry& each, const view& current, std::string record_bytes = {});

  void note_loading(const entry& each, instant now);
  void note_answered(caf::actor_id who, bool is_success);

  /// One with a life cycle is then `unloading`, and any other wants `remove` at once.
  std::optional<ended_instance> note_down(caf::actor_id who, const caf::error& reason, instant now);
  void remove(const std::string& key);

  /// Gives the keeper what has gathered for it.
  void send_orders();

  void renew(instant until) { lease_->set(until); }

  /// Members of release 0.1.0 wait for no more than their equal lease.
  void keep_old_rule(bool is_on);

  /// Does nothing if it is stopping.
  void stop(entry& each, stop_reason reason, instant now);

  /// Stops those for which `has_moved(key)` holds.
  void stop_moved(const std::function<bool(const std::string&)>& has_moved, stop_reason reason,
                  instant now);

  /// Lets one that is stopping go before its turn.
  void hasten(const std::string& key);

  /// Ends its work at once. One with a life cycle is told, and has its time to stop.
  void depose(entry& each, stop_reason reason, instant now, const caf::error& failure = {});

  /// Ends the lease, and deposes all.
  void depose_all(instant now);

  /// Ends all without a word.
  void kill_all(instant now);

  /// Does what is due, and returns when more is.
  instant tend(instant now);

private:
  std::string title(const std::string& key) const { return instance_title(task_.what, key); }
  void plan_stop(entry& each, stop_plan plan);
  void tell_to_end(entry& each, const caf::error& failure = {});
  void unload(entry& each);
  static void kill(entry& each);
  void note_cut_short(const std::string& key);
  caf::error note_failure(const entry& each, const caf::error& reason, instant now);
  instant latest_end() const;
  void stop_idle(instant now);
  void enforce_loads(instant now);
  void enforce_stops(instant now);

  caf::local_actor& host_;
  pattern_context& shared_;
  hosting_task task_;
  std::shared_ptr<shared_lease> lease_;
  duration extension_; // For how long a stopping instance may work on a renewal.
  key_table<instance> all_;
  std::unordered_map<caf::actor_id, entry*> by_actor_;
  std::unordered_map<std::string_view, entry*> stopping_;
  std::deque<std::pair<instant, caf::actor_id>> load_ends_; // In the order of time.
  keeper_orders orders_;
  stop_pace pace_;
  start_backoff backoff_;
  std::uint64_t serial_ = 0;
  instant next_sweep_{};
  instant next_stop_check_ = instant::max();
};

} // namespace rapid::detail
