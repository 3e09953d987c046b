#pragma once

#include "consensus/leases/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// Waits out the leases of members that were removed. No lease is renewed after the decision that
/// removes its holder, so each is over one lease later, by the holder's own terms.
///
/// A member that has missed views does not know who was removed. It takes the word of one that
/// does, or else waits out the longest lease that it knows of.
class departures : public machine {
public:
  departures(environment given, own_terms terms) : machine(std::move(given)), terms_(terms) {}

  void on(const view_seen& latest);
  void on(const lease_renewed& news);
  void on(const old_member_settled& news);
  void on(const member_asked& asked);
  void on(const member_answered& news);
  void on(const wake&) { advance(); }

private:
  struct departure {
    std::uint64_t epoch = 0;
    /// False for all those before the first view that this member knows.
    member_id who;
    duration wait{};
    std::optional<instant> over_at{};
  };

  void start_afresh();
  void ask_around();
  void advance();

  own_terms terms_;
  view_seen seen_;
  std::vector<departure> pending_; // By epoch.
  bool is_guessing_ = false;       // The first of them is a guess.
  std::uint64_t asked_ = 0;
  std::size_t tries_ = 0;
  instant ask_at_{};
  std::uint64_t reported_ = 0;
};

} // namespace rapid::detail
