#pragma once

#include "consensus/leases/handover.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

// -- between the lease and the instance hosts, one for each hosted name --------------------------

/// What an instance host may run.
struct assignment {
  /// Grows with each. The host echoes it once it has stopped what it must.
  std::uint64_t number = 0;
  member_id self;
  /// An instance may go on where the last of these places it. Empty if none may.
  std::vector<view> views;
  /// One may start where all of them place it, if this is set.
  bool may_start = false;
  /// Views were missed, so no running instance may go on.
  bool afresh = false;
};

/// It comes after the assignment for the view that was confirmed, so it never reaches an instance
/// that this view puts elsewhere.
struct renewal {
  instant until;
};

struct host_added {
  std::uint64_t host = 0;
};

struct assignment_obeyed {
  std::uint64_t host = 0;
  std::uint64_t number = 0;
};

// -- between the lease and the member ------------------------------------------------------------

/// The member's id and view, and up to which epoch each member says that it has settled.
struct cluster_seen {
  member_id self;
  rapid::view view;
  std::map<member_id, std::uint64_t> settled{};
};

/// This member runs no instance that this epoch puts elsewhere, and knows that none of those
/// removed up to this epoch does.
struct own_settled {
  member_id self;
  std::uint64_t epoch = 0;
};

struct confirmation_wanted {};

/// False if no quorum has confirmed a view.
struct view_confirmed {
  config_id id;
};

struct member_left {};

/// The lease has ended, and with it all instances if `cleanly`.
struct lease_ended {
  bool cleanly = false;
};

/// One member's right to run singletons and entities; the paper has no such role. It renews the
/// lease while a quorum confirms the member's view, tells the instance hosts what they may run, and
/// tells the other members when those have stopped the rest. `handover` says when new instances may
/// start.
///
/// Invariants: a lease counts from when the confirmation was asked for, and only if that confirms
/// the view which the hosts have been given. One confirmation is under way at a time.
class lease : public machine {
public:
  explicit lease(duration length) : machine({}), length_(length) {}

  void on(const cluster_seen& latest) {
    if (is<holding>(phase_)) {
      if (latest.self != self_)
        become(latest.self);
      if (latest.view.epoch() > view_.epoch()) {
        view_ = latest.view;
        renew_at_ = now();
        assign(!handover_.add(view_));
      }
      for (const auto& [id, epoch] : latest.settled)
        handover_.note_settled(id, epoch);
    }
    advance();
  }

  void on(const host_added& news) {
    obeyed_[news.host] = 0;
    renew_at_ = now();
    assign(false);
    advance();
  }

  void on(const assignment_obeyed& news) {
    RAPID_INVARIANT(news.number <= assigned_);
    obeyed_[news.host] = news.number;
    advance();
  }

  void on(const view_confirmed& answer) {
    RAPID_INVARIANT(asked_at_.has_value());
    auto asked_at = *std::exchange(asked_at_, std::nullopt);
    if (answer.id && answer.id == view_.id()) {
      handover_.note_confirmed(now());
      tell(renewal{asked_at + length_});
    }
    advance();
  }

  /// The instances get the time of one lease to finish.
  void on(const member_left&) {
    phase_ = draining{now() + length_};
    become(member_id{});
    advance();
  }

  void on(const wake&) { advance(); }

private:
  struct holding {};
  struct draining {
    instant until;
  };
  struct ended {};

  void become(const member_id& id) {
    self_ = id;
    view_ = {};
    handover_ = {id, length_ + length_ / 10};
    stopped_for_ = reported_ = 0;
    assign(true);
  }

  void assign(bool afresh) {
    assignment latest{++assigned_, self_, handover_.views(), handover_.has_clear_view(), afresh};
    assigned_as_ = {latest.views.size(), latest.may_start};
    tell(std::move(latest));
  }

  void advance() {
    wake_at(handover_.review(now()));
    if (assigned_as_ != std::pair{handover_.views().size(), handover_.has_clear_view()})
      assign(false);
    auto obeyed =
        std::ranges::all_of(obeyed_, [this](const auto& x) { return x.second == assigned_; });
    if (is<holding>(phase_))
      return hold(obeyed);
    if (is<ended>(phase_))
      return;
    if (auto until = std::get<draining>(phase_).until; !obeyed && now() < until)
      return wake_at(until);
    phase_ = ended{};
    tell(lease_ended{obeyed});
  }

  void hold(bool all_have_obeyed) {
    stopped_for_ = all_have_obeyed ? view_.epoch() : stopped_for_;
    if (auto settled = std::min(stopped_for_, handover_.accounted_for()); settled > reported_)
      tell(own_settled{self_, reported_ = settled});
    if (view_.epoch() == 0 || asked_at_ || (obeyed_.empty() && handover_.is_clear()))
      return;
    if (now() < renew_at_)
      return wake_at(renew_at_);
    asked_at_ = now();
    renew_at_ = now() + length_ / 4;
    tell(confirmation_wanted{});
  }

  duration length_;
  std::variant<holding, draining, ended> phase_;
  member_id self_;
  view view_;
  handover handover_{{}, {}};
  std::map<std::uint64_t, std::uint64_t> obeyed_; // For each host, the last assignment that it has.
  std::uint64_t assigned_ = 0;
  std::pair<std::size_t, bool> assigned_as_; // The last assignment's views and `may_start`.
  std::uint64_t stopped_for_ = 0;            // The last epoch that all hosts have obeyed.
  std::uint64_t reported_ = 0;
  instant renew_at_{};
  std::optional<instant> asked_at_;
};

} // namespace rapid::detail
