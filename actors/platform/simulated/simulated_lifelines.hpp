#pragma once

#include <map>
#include <set>

#include "actors/platform/simulated/link_fault.hpp"
#include "actors/platform/simulated/timeline.hpp"
#include "consensus/protocol/events.hpp"

namespace rapid::detail {

/// The idle connections of a simulated network, as kernels and middleboxes treat them.
class simulated_lifelines {
public:
  using key = std::uint64_t;
  using selector = std::function<bool(const address& observer, const address& subject)>;

  using router = std::function<link_path(const address& from, const address& to)>;

  simulated_lifelines(timeline& time, router path_of,
                      std::function<bool(const address&)> is_listening)
      : time_(time), path_of_(std::move(path_of)), is_listening_(std::move(is_listening)) {}

  key open(const address& from, const address& to, std::function<void(lifeline_end)> ended);
  void drop(key which) { take(which); }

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

  std::map<key, line>::node_type take(key which);
  void connect(key which, int attempt);
  void send_close(key which, int attempt);
  void end_after(duration wait, key which, lifeline_end how);

  timeline& time_;
  router path_of_;
  std::function<bool(const address&)> is_listening_;
  std::map<key, line> all_;
  std::map<address, std::set<key>> by_subject_;
  key last_ = 0;
};

} // namespace rapid::detail
