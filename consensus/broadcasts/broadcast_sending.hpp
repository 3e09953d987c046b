#pragma once

#include <set>

#include "consensus/broadcasts/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// Sends each broadcast straight to each member that it is for, and again until that has it, or has
/// answered it, or is removed. The paper has no such role. One hop makes it quick, and shows
/// exactly who is missing. All packets share one budget, so that they cannot crowd the protocol
/// out.
///
/// Invariant: it sends none of its own with a serial below the `settled` that it has stated.
class broadcast_sending : public machine {
public:
  static constexpr std::size_t packets_at_once = 128;
  static constexpr std::chrono::milliseconds packet_gap{50};
  static constexpr std::size_t max_pending = 1024;
  /// First tries that wait for the budget: ten seconds' worth.
  static constexpr std::size_t max_unsent = 200 * packets_at_once;

  using machine::machine;

  bool has_place() const noexcept { return place_.config != nullptr; }
  bool has_room() const;

  void on(const place_changed& news);
  void on(const broadcast_wanted& wish);
  void on(const event_orphaned& news);
  void on(const broadcast_arrived& news) { clock_ = std::max(clock_, news.what.time); }
  void on(const inbound<wire::receipt>& in);
  /// A member of release 0.1.0 takes a broadcast for the probe that it travels in.
  void on(const inbound<wire::ack>& in);
  void on(const wake&) { advance(); }

private:
  struct pending {
    wire::broadcast what;
    configuration_ptr config;
    instant end;
    /// Those that it must still be sent to, or must answer.
    std::set<member_index> awaited{};
    /// Those of them that the current round has not come to yet.
    std::vector<member_index> unsent{};
    int rounds = 0;
    instant next_round = long_ago;
    /// Until its sender has been told.
    std::optional<std::uint64_t> ticket{};
    instant confirm_by{};
    /// Whether another member has it.
    bool is_shared = false;
    std::map<member_index, query_ended::outcome> outcomes{};

    bool is_on_first_try() const { return rounds == 0 || (rounds == 1 && !unsent.empty()); }
  };

  using pending_map = std::map<broadcast_key, pending>;

  pending& add(wire::broadcast what, const configuration_ptr& config,
               const std::function<bool(member_index)>& is_wanted);
  bool can_take(const member& who) const;
  std::uint64_t settled() const;
  void forget_the_gone();
  void confirm(pending& each);
  pending_map::iterator finish(pending_map::iterator each);
  void send_round(pending& each);
  void give_up(pending& each, const std::string& why);
  void repeat_some();
  void advance();

  place_changed place_;
  pending_map pending_;
  std::set<member_id> too_old_;
  std::uint64_t last_serial_ = 0;
  std::uint64_t clock_ = 0;
  std::size_t budget_ = 0;
  broadcast_key last_repeated_{};
  instant refill_at_ = long_ago;
};

} // namespace rapid::detail
