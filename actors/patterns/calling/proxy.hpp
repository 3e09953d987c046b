#pragma once

#include <boost/container/small_vector.hpp>

#include "actors/patterns/links/link_pool.hpp"
#include "actors/patterns/pattern_actor.hpp"

namespace rapid::detail {

/// What every proxy is given.
struct proxy_task {
  /// For errors.
  std::string name;
  call_target target;
  bool by_key = false;
  patterns::proxy_options options{};
};

/// Stands in for actors on other members. It makes a call of each message, and gives its sender
/// exactly one answer or error, by the proxy's timeout at the latest. A subclass says where a call
/// goes.
class proxy : public pattern_actor {
public:
  proxy(caf::actor_config& config, link_pool_ptr links, proxy_task task);

  const char* name() const override { return "rapid.proxy"; }

protected:
  // NOLINTNEXTLINE(bugprone-exception-escape): moving a small_vector allocates nothing.
  struct pending {
    caf::response_promise sender;
    caf::message content;
    std::string key;
    instant deadline;
    /// The members that it is under way to, where false is this one. With none, it is held.
    boost::container::small_vector<member_id, 1> waits_for{};
    std::uint64_t incarnation = 0;
    /// From those that have answered.
    caf::message result{};
    bool was_delivered = false;
    std::optional<instant> nameless_since{};
    /// Why it was last held.
    std::string why{};
  };

  using call_map = std::map<std::uint64_t, pending>;
  using call_entry = call_map::value_type;

  /// A new call. It must be sent, held or finished.
  virtual void route(call_entry& each) = 0;

  /// It has come back undelivered from the last member that it was under way to, and counts as
  /// held.
  virtual void take_back(call_entry& each, const outcome& result) = 0;

  /// That call has ended, and is no longer in the table.
  virtual void note_end(std::uint64_t number, const pending& ended, bool was_under_way) = 0;

  /// There is a new directory. `retry` follows.
  virtual void follow(const directory& before) = 0;

  /// Tries the held calls again.
  virtual void retry() = 0;

  virtual bool wants_peers() const { return false; }

  const proxy_task& task() const noexcept { return task_; }
  const directory& own() const noexcept { return *own_; }
  link_pool& links() const noexcept { return *links_; }
  call_entry& entry_of(std::uint64_t number) { return *calls_.find(number); }

  enum class sending { done, no_way, full };

  /// With `full`, the call's result has become an overflow.
  sending send_to(call_entry& each, const member& who);

  /// Has `retry` called soon. Returns false if the call has failed instead, since too many wait.
  bool hold(call_entry& each, std::string why);

  /// Whether its name has been missing for `patience` now.
  bool is_nameless_for(pending& each, duration patience);

  void fail(call_entry& each, errc cause, const std::string& why);
  void finish(call_entry& each, caf::message result);

private:
  /// The way to one member.
  struct way {
    caf::actor callee;
    std::size_t load = 0;
    std::vector<call> unsent{};
  };

  caf::behavior begin() final;
  void end() final;
  void flush() final;

  void take_message(caf::message content);
  void take_outcome(const member_id& from, outcome& result);
  void take_directory(const directory_ptr& latest);
  void expire();
  caf::message failure(errc cause, const std::string& why);

  link_pool_ptr links_;
  proxy_task task_;
  const call_target* target_;
  directory_ptr own_;
  call_map calls_; // In the order of their coming, and so of their deadlines.
  std::uint64_t last_call_ = 0;
  std::size_t under_way_ = 0;
  std::map<member_id, way> ways_;
  std::vector<way*> unsent_;
  std::optional<instant> retry_at_;
};

} // namespace rapid::detail
