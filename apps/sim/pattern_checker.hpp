#pragma once

#include <map>
#include <set>

#include "apps/sim/checker.hpp"
#include "rapid/instance.hpp"

namespace rapid::sim {

/// Checks what the patterns promise, on what instances and callers see. It shares no logic with
/// them.
class pattern_checker {
public:
  /// One request: its sender, and which of that sender's it is.
  using request = std::pair<std::uint64_t, std::uint64_t>;

  explicit pattern_checker(checker& reports) : reports_(reports) {}

  void note_start(const patterns::instance& own) {
    ++starts[own.key];
    if (own.token <= latest_[{own.token.lineage, own.key}])
      reports_.report("tokens", title(own) + " has started with no greater token than the last");
    note_work(own);
  }

  void note_work(const patterns::instance& own) {
    auto& latest = latest_[{own.token.lineage, own.key}];
    if (own.token < latest)
      reports_.report("exclusion", title(own) + " works beside its successor of epoch "
                                       + std::to_string(latest.epoch));
    else
      latest = own.token;
  }

  /// `last_of` has the last request of each sender that this instance has had.
  void note_delivery(const patterns::instance& own, request which,
                     std::map<std::uint64_t, std::uint64_t>& last_of) {
    note_work(own);
    if (!delivered_.insert(which).second)
      reports_.report("delivery", title(own) + " has got a request that was delivered before");
    if (std::exchange(last_of[which.first], which.second) > which.second)
      reports_.report("order", title(own) + " has got one sender's requests out of order");
  }

  void note_sent(request which) { open_.insert(which); }

  void note_answer(request which, bool is_error) {
    if (open_.erase(which) == 0)
      reports_.report("answers", "a request has had two answers");
    if (!is_error && !delivered_.contains(which))
      reports_.report("answers", "a request was answered that no instance has got");
  }

  bool has_open_requests(std::uint64_t sender) const {
    auto first = open_.lower_bound({sender, 0});
    return first != open_.end() && first->first == sender;
  }

  /// How many instances each key has had. The singleton's is empty.
  std::map<std::string, int> starts;

private:
  static std::string title(const patterns::instance& own) {
    return "the instance of '" + own.key + "' of epoch " + std::to_string(own.token.epoch);
  }

  checker& reports_;
  std::map<std::pair<lineage_id, std::string>, patterns::fencing_token> latest_;
  std::set<request> delivered_;
  std::set<request> open_;
};

} // namespace rapid::sim
