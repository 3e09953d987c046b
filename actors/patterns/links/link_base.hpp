#pragma once

#include <deque>

#include "actors/patterns/pattern_actor.hpp"

namespace rapid::detail {

/// The peer is no longer in this process's view.
struct peer_removed {
  bool has_left = false;
};

struct link_task {
  member_id self;
  std::uint64_t incarnation = 0;
  member peer;
  /// See `link_life`.
  bool yields = false;
};

/// Carries calls to one other member, and gives each exactly one outcome. Calls wait while it
/// connects. Those that were sent fail when the connection ends, since they may have been handled.
/// A subclass speaks the peer's release.
class link_base : public answering_actor {
public:
  link_base(caf::actor_config& config, pattern_context_ptr own, link_task task);

  const char* name() const override { return "rapid.link"; }

protected:
  struct queued_call {
    /// The link's own.
    std::uint64_t number = 0;
    const call_target* target = nullptr;
    call what;
    std::string bytes;
  };

  /// The handlers for what the peer sends.
  virtual caf::message_handler listen() = 0;

  /// Greets the peer. `is_again` if it has not answered the last greeting on this connection.
  virtual void greet(bool is_again) = 0;

  /// Sends some calls, or with none a ping.
  virtual void transmit(std::vector<queued_call> calls) = 0;

  virtual void forget_connection() {}

  const link_task& task() const noexcept { return task_; }
  bool is_up() const noexcept { return life_.is_up(); }
  bool is_removed() const noexcept { return end_at_.has_value(); }
  bool is_waiting_for(std::uint64_t number) const { return carried_.contains(number); }

  /// The actor that the peer takes messages at. Null while there is no connection.
  const caf::actor& remote() const noexcept { return remote_; }
  void connect_to(caf::actor peer);

  void note_offers(interface_map offers);
  void lose_connection(const std::string& cause);

  /// The peer takes no more of the application's calls, and has answered all that it has taken.
  void note_closed();

  /// Ends the call that has `result.number` here, unless that has ended.
  void settle(outcome result);

  void flush() override;
  void end() override;

private:
  struct carried {
    caf::actor reply_to;
    std::uint64_t number = 0;
    instant deadline;
    std::size_t bytes = 0;
    bool is_own = false;
    bool is_sent = false;
  };

  caf::behavior begin() final;
  void note_down(const caf::actor_addr& who, const caf::error&) final;
  void wire_life();
  void take_calls(call_batch& batch);
  std::optional<outcome> carry(const call_batch& batch, call& each);
  void note_removal(bool has_left);
  void tend();
  void report();

  template <class Test>
  void settle_if(Test applies, fate end, const std::string& why);

  link_task task_;
  std::string peer_name_;
  link_life life_;
  peer_state state_;
  caf::actor remote_;
  bool has_greeted_ = false;
  bool is_closed_ = false;
  std::optional<instant> end_at_;
  std::map<std::uint64_t, carried> carried_;
  std::deque<queued_call> queued_;
  std::size_t bytes_ = 0;
  std::uint64_t last_number_ = 0;
  instant last_sent_{};
  instant next_sweep_{};
};

} // namespace rapid::detail
