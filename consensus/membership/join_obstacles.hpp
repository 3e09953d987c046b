#pragma once

#include <map>

#include "consensus/protocol/settings.hpp"
#include "consensus/protocol/wire.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

/// Says why a joiner that the cluster answers is not admitted, from what its requests have met.
class join_obstacles {
public:
  explicit join_obstacles(const settings& own) : own_(own) {}

  void begin_application() { observers_.clear(); }
  void note_quorum(bool is_there) { has_quorum_ = is_there; }

  /// Of a request by datagram.
  void note_asked(const address& observer) { ++observers_[observer].asked; }

  void note_answer(const address& from, wire::channel via) {
    if (auto known = observers_.find(from); known != observers_.end())
      ++(via == wire::channel::datagram ? known->second.datagrams : known->second.streams);
  }

  /// For an answer that refuses.
  std::string explain(const address& from, const wire::join_reply& reply) const {
    using outcome = wire::join_outcome;
    auto peer = to_string(from);
    if (reply.outcome == outcome::other_cluster)
      return peer + " belongs to a cluster that is not named " + printable(own_.cluster);
    if (reply.outcome == outcome::other_rules)
      return peer + " belongs to a cluster with " + to_string(reply.rules)
             + ", and this process has " + to_string(own_.rules)
             + (reply.rules.centralized && !own_.rules.centralized
                    ? "; name the servers as its ensemble, not as seeds"
                    : "");
    // An observer sees only which of its two probes has got through so far.
    auto known = observers_.find(from);
    auto datagrams = known == observers_.end() ? 0 : known->second.datagrams;
    if (is_lossy() || (reply.outcome == outcome::udp_blocked && datagrams > 1))
      return loss;
    return reply.outcome == outcome::udp_blocked
               ? "TCP reaches " + peer + " but UDP does not; open the port for UDP, both ways"
               : "UDP reaches " + peer + " but TCP does not; open the port for TCP, both ways";
  }

  /// For when nobody refuses, and nothing comes of it.
  std::string explain_wait() const {
    const std::string title = "the cluster answers but has not admitted this process";
    if (has_quorum_ == false)
      return title + ", since it has no quorum; see rapid status on one of its members";
    if (is_lossy())
      return loss;
    for (const auto& [where, each] : observers_)
      if (each.datagrams + each.streams == 0)
        return title + ", since members such as " + to_string(where)
               + " do not answer it; open the port between it and every member, not only the seeds";
    return title + ", though its observers answer; see rapid status on one of its members";
  }

private:
  static constexpr const char* loss =
      "most packets between this process and the cluster are lost; mend its network";

  struct tally {
    std::size_t asked = 0;
    std::size_t datagrams = 0;
    std::size_t streams = 0;
  };

  /// Observers that no datagram reaches are blocked, and do not count. One may come unasked.
  bool is_lossy() const {
    tally sum;
    for (const auto& [where, each] : observers_) {
      sum.asked += each.datagrams > 1 ? each.asked : 0;
      sum.datagrams += each.datagrams > 1 ? each.datagrams : 0;
    }
    return 2 * sum.datagrams < sum.asked;
  }

  const settings& own_;
  std::map<address, tally> observers_;
  std::optional<bool> has_quorum_;
};

} // namespace rapid::detail
