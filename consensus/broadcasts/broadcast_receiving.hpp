#pragma once

#include <deque>
#include <set>

#include "consensus/broadcasts/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// The other side of `broadcast_sending`. It gives each broadcast to the application once, and
/// answers every copy with a receipt. It keeps an event until its origin says that all have it. If
/// the member that sent it here is removed before that, it has the event sent on, unless an older
/// member does so first.
///
/// Invariant: no broadcast arrives twice, be it a repeat, one that is passed on, or a recording. A
/// packet names the id that it is for, and the machine forgets an origin only once it refuses all
/// that can be from it.
class broadcast_receiving : public machine {
public:
  static constexpr std::size_t max_copies = 4096;
  static constexpr std::size_t max_queries = 1024;

  static constexpr std::size_t max_recent_views = 64;

  using machine::machine;

  void on(const place_changed& news);
  void on(const inbound<wire::broadcast>& in);
  void on(const query_handled& news);
  void on(const wake&);

private:
  struct origin {
    std::uint64_t settled = 0;
    /// Those from `settled` on that have arrived.
    std::set<std::uint64_t> seen;
    /// The last epoch in which it can have sent any that is known here.
    epoch latest{};
    std::optional<instant> gone_since;
  };

  struct copy {
    wire::broadcast what;
    configuration_ptr config;
    member_index elders = 0;
    /// Who sends it to the rest.
    member_id sender;
    instant end;
    std::optional<instant> take_over_at{};
  };

  struct open_query {
    wire::receipt answer;
    address asker;
    instant end;
  };

  void note_ages(const configuration_ptr& before);
  member_id sender_of(const wire::header& head) const;
  void settle(const wire::broadcast& what);
  bool is_fresh(const wire::broadcast& what);
  void keep(const wire::broadcast& what, const member_id& sender);
  void watch_sender(copy& each, std::size_t orphans);
  void plan_sweep();

  place_changed place_;
  lineage_id lineage_;
  std::map<member_id, origin> origins_;
  /// What an unknown origin outside the view has sent up to here is refused.
  epoch horizon_{};
  /// For each recent view, how many of the members were in it. Those are always the oldest.
  std::deque<std::pair<epoch, member_index>> elders_;
  std::map<broadcast_key, copy> copies_;
  std::map<broadcast_key, open_query> queries_;
};

} // namespace rapid::detail
