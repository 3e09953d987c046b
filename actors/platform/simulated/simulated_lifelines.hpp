#pragma once

#include "actors/platform/simulated/simulated_network.hpp"

namespace rapid::detail {

/// The idle connections of a simulated network, as kernels and middleboxes treat them.
class simulated_lifelines {
public:
  using key = std::uint64_t;
  using selector = std::function<bool(const address& observer, const address& subject)>;

  simulated_lifelines(timeline& time, simulated_network& network)
      : time_(time), network_(network) {}

  key open(const address& from, const address& to, std::function<void(lifeline_end)> ended);
  void drop(key which) { all_.erase(which); }

  /// The process at that address has ended, and its kernel closes what it held.
  void close_at(const address& subject);

  /// A middlebox ends the selected ones. With no `how` it forgets them, and tells nobody.
  void disturb(const selector& applies, std::optional<lifeline_end> how);

private:
  struct line {
    address from;
    address to;
    std::function<void(lifeline_end)> ended;
    bool is_established = false;
  };

  void connect(key which, int attempt);
  void send_close(key which, int attempt);
  void end_after(duration wait, key which, lifeline_end how);

  timeline& time_;
  simulated_network& network_;
  std::map<key, line> all_;
  key last_ = 0;
};

} // namespace rapid::detail
