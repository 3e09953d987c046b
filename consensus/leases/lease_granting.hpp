#pragma once

#include "consensus/leases/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// Asks for a roll call. Each gets one `roll_called`.
struct roll_call_wanted {};

struct roll_called {
  /// Empty if no quorum has confirmed it.
  rapid::view confirmed;
  bool is_changing = false;
};

/// Grants leases, to this member and to others. A roll call shows that no change of its view had
/// been decided when it began. So it is good for the *asker's* lease from that moment, and for that
/// view alone. One roll call serves all who ask within a quarter of their lease.
class lease_granting : public machine {
public:
  using machine::machine;

  void on(const view_seen& latest) {
    if (latest.self != seen_.self) {
      proof_.reset();
      refuse_if([](const auto&) { return true; }, false);
    }
    seen_ = latest;
    review();
  }

  void on(const member_asked& asked) {
    if (const request fresh{asked, now()}; !serve(fresh))
      waiting_.push_back(fresh);
  }

  void on(const roll_called& result) {
    RAPID_INVARIANT(calling_since_.has_value());
    auto began = *std::exchange(calling_since_, std::nullopt);
    if (result.confirmed.find(seen_.self) != nullptr)
      proof_ = {result.confirmed.epoch(), began};
    else
      refuse_if([&](const request& x) { return x.came_at <= began; }, result.is_changing);
    review();
  }

  void on(const wake&) { review(); }

private:
  struct request : member_asked {
    instant came_at;
  };

  struct proof {
    std::uint64_t epoch = 0;
    instant began;
  };

  /// Returns false if it must wait.
  bool serve(const request& each) {
    auto epoch = each.what.epoch;
    auto lease = each.what.lease;
    if (proof_ && proof_->epoch == epoch && each.came_at - proof_->began <= lease / 4) {
      auto age = std::max(each.came_at - proof_->began, duration{});
      tell(answer_member{each.ticket, {.yes = true, .span = lease - age}});
      return true;
    }
    auto latest = std::max(seen_.view.epoch(), proof_ ? proof_->epoch : 0);
    auto end = each.came_at + lease + times().probe_interval;
    if (epoch < latest || now() >= end) {
      tell(answer_member{each.ticket});
      return true;
    }
    if (epoch == seen_.view.epoch() && !calling_since_) {
      calling_since_ = now();
      count(counter::lease_roll_calls);
      tell(roll_call_wanted{});
    }
    wake_at(end);
    return false;
  }

  void review() {
    std::erase_if(waiting_, [this](const request& each) { return serve(each); });
  }

  template <class Test>
  void refuse_if(Test applies, bool is_changing) {
    std::erase_if(waiting_, [&](const request& each) {
      if (applies(each))
        tell(answer_member{each.ticket, {.is_changing = is_changing}});
      return applies(each);
    });
  }

  view_seen seen_;
  std::optional<proof> proof_;
  std::optional<instant> calling_since_;
  std::vector<request> waiting_;
};

} // namespace rapid::detail
