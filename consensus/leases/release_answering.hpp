#pragma once

#include <set>

#include "consensus/leases/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// One of the instances that were stopping has ended.
struct instance_ended {};

/// The other side of `handover`: tells a key's next owner which instances are still stopping here.
/// So one that is slow to stop holds up only its own key.
///
/// Invariant: it sees a view only after the instances that this puts elsewhere count as stopping.
class release_answering : public machine {
public:
  /// With more than these, the answer waits.
  static constexpr std::size_t max_listed = 1024;

  /// `stopping` must outlive the machine.
  release_answering(environment given, const std::set<std::string>* stopping)
      : machine(std::move(given)), stopping_(stopping) {}

  void on(const view_seen& latest) {
    if (std::exchange(self_, latest.self) != latest.self)
      for (const auto& each : std::exchange(waiting_, {}))
        tell(answer_member{each.ticket});
    epoch_ = latest.view.epoch();
    review();
  }

  void on(const member_asked& asked) {
    if (const request fresh{asked, now() + times().link_gap()}; !serve(fresh))
      waiting_.push_back(fresh);
  }

  void on(const instance_ended&) {
    if (stopping_->size() <= max_listed)
      review();
  }

  void on(const wake&) { review(); }

private:
  struct request : member_asked {
    instant end;
  };

  /// Returns false if it must wait.
  bool serve(const request& each) {
    auto can_tell = epoch_ >= each.what.epoch && stopping_->size() <= max_listed;
    auto has_news = each.what.fewer_than == 0 || stopping_->size() < each.what.fewer_than;
    if (!(can_tell && has_news) && now() < each.end) {
      wake_at(each.end);
      return false;
    }
    member_answer result{.yes = can_tell};
    if (can_tell)
      result.keys.assign(stopping_->begin(), stopping_->end());
    tell(answer_member{each.ticket, std::move(result)});
    return true;
  }

  void review() {
    std::erase_if(waiting_, [this](const request& each) { return serve(each); });
  }

  const std::set<std::string>* stopping_;
  member_id self_;
  std::uint64_t epoch_ = 0;
  std::vector<request> waiting_;
};

} // namespace rapid::detail
