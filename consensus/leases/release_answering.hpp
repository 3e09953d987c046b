#pragma once

#include "consensus/leases/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// Some of the instances that were stopping have ended.
struct instances_ended {};

/// The instances of one name that must stop, and have not ended yet.
class stopping_instances {
public:
  virtual ~stopping_instances() = default;

  virtual bool is_any_stopping() const = 0;
  virtual bool is_stopping(const std::string& key) const = 0;
};

/// The other side of `handover`: tells a key's next owner when that key's instance has ended here.
/// So one that is slow to stop holds up only its own key.
///
/// Invariant: it sees a view only after the instances that this puts elsewhere count as stopping.
class release_answering : public machine {
public:
  /// `stopping` must outlive the machine.
  release_answering(environment given, const stopping_instances* stopping)
      : machine(std::move(given)), stopping_(stopping) {}

  void on(const view_seen& latest) {
    if (std::exchange(self_, latest.self) != latest.self)
      for (const auto& each : std::exchange(waiting_, {}))
        tell(answer_member{each.ticket});
    epoch_ = latest.view.epoch();
    review();
  }

  void on(const member_asked& asked) {
    if (request fresh{asked, now() + times().link_gap()}; !serve(fresh))
      waiting_.push_back(std::move(fresh));
  }

  void on(const instances_ended&) { review(); }
  void on(const wake&) { review(); }

private:
  struct request : member_asked {
    instant end;
  };

  /// Returns false if it must wait.
  bool serve(const request& each) {
    member_answer result{.yes = epoch_ >= each.what.epoch};
    result.is_done = result.yes && !stopping_->is_any_stopping();
    if (result.yes && !result.is_done) {
      std::vector<std::string> awaited;
      for (const auto& key : each.what.keys)
        (stopping_->is_stopping(key) ? awaited : result.keys).push_back(key);
      if (!awaited.empty())
        tell(keys_awaited{std::move(awaited)});
    }
    if (!result.is_done && result.keys.empty() && now() < each.end) {
      wake_at(each.end);
      return false;
    }
    tell(answer_member{each.ticket, std::move(result)});
    return true;
  }

  void review() {
    std::erase_if(waiting_, [this](const request& each) { return serve(each); });
  }

  const stopping_instances* stopping_;
  member_id self_;
  std::uint64_t epoch_ = 0;
  std::vector<request> waiting_;
};

} // namespace rapid::detail
