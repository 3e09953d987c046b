#pragma once

#include <map>

#include "consensus/protocol/effects.hpp"
#include "consensus/protocol/settings.hpp"

namespace rapid::detail {

/// Why seeds do not answer. Silence has many causes, and a connection to each tells them apart.
class seed_findings {
public:
  static constexpr std::size_t max_examined = 4;

  explicit seed_findings(const settings& own) : own_(own) {}

  /// Returns those of the silent seeds to examine now.
  std::vector<address> begin_round(std::vector<address> silent, instant now) {
    silent.resize(std::min(silent.size(), max_examined));
    std::erase_if(seeds_, [&](const auto& x) { return std::ranges::count(silent, x.first) == 0; });
    std::erase_if(silent, [&](const address& where) {
      auto& each = seeds_[where];
      auto is_due = now - each.asked_at >= 4 * own_.times.probe_interval + examination::patience;
      each.asked_at = is_due ? now : each.asked_at;
      return !is_due;
    });
    return silent;
  }

  void record(const examination& result) {
    if (auto known = seeds_.find(result.of); known != seeds_.end())
      known->second.found = result;
  }

  /// Whether a first finding is still to come.
  bool is_pending(instant now) const {
    return std::ranges::any_of(seeds_, [&](const auto& x) {
      return !x.second.found && now - x.second.asked_at < 2 * examination::patience;
    });
  }

  /// Each finding, after a semicolon. Empty if there is none.
  std::string text() const {
    std::string all;
    for (const auto& [where, each] : seeds_)
      if (each.found && each.found->what != examination::finding::unknown)
        all += "; " + describe(*each.found);
    return all;
  }

private:
  struct seed {
    instant asked_at = long_ago;
    std::optional<examination> found;
  };

  std::string describe(const examination& result) const {
    using finding = examination::finding;
    auto peer = to_string(result.of);
    auto self = to_string(own_.self);
    if (is_loopback(own_.self) && !is_loopback(result.of) && result.what != finding::closed)
      return "this process is on loopback, at " + self + ", where " + peer
             + " cannot reach it; bind an address of this host's network";
    switch (result.what) {
      case finding::closed:
        return "nothing listens at " + peer + ", or a firewall rejects its port";
      case finding::no_route:
        return "this host cannot send to " + peer + ": " + result.detail;
      case finding::no_answer:
        return peer + " takes no connection, so its host is down or a firewall drops its port";
      case finding::other_cluster:
        return peer + " has another cluster name";
      case finding::heard:
        return peer + " hears this process, but its answers by UDP do not arrive at " + self
               + (result.of.is_v6() != own_.self.is_v6()
                      ? "; use one address family throughout the cluster"
                      : "; advertise an address that it can dial, and open the port for UDP");
      default:
        return "something listens at " + peer + ", but does not take this process's packets: "
               + (own_.keys.empty() ? "it has a key, and this process has none"
                                    : "it has another key or cluster name, or no key")
               + ", unless it is paused, is of release 0.1.0 or is no member at all";
    }
  }

  const settings& own_;
  std::map<address, seed> seeds_;
};

} // namespace rapid::detail
