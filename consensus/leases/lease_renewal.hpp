#pragma once

#include <map>

#include "consensus/leases/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// One member's right to run singletons and entities; the paper has no such role. Three times a
/// lease it asks the *grantor*, the oldest member that can be one, whose roll calls serve all. If
/// that does not answer, it asks itself, and so calls a roll of its own.
///
/// When the lease lapses the instances are only held still, so that a pause costs no state.
///
/// Invariant: a grant counts from when it was asked for.
class lease_renewal : public machine {
public:
  /// Without `takes_grants`, it only ever asks itself.
  lease_renewal(environment given, duration length, bool takes_grants)
      : machine(std::move(given)), length_(length), takes_grants_(takes_grants) {}

  void on(const lease_needed&) {
    is_needed_ = true;
    renew_at_ = now();
    advance();
  }

  void on(const confirmation_needed& wish) {
    unconfirmed_ = wish.epoch;
    advance();
  }

  void on(const view_seen& latest) {
    if (latest.self != seen_.self) {
      phase_ = unleased{};
      asked_.clear();
      unconfirmed_ = 0;
    }
    seen_ = latest;
    if (auto next = choose_grantor(); std::exchange(grantor_, next) != next)
      is_on_its_own_ = false;
    renew_at_ = now();
    advance();
  }

  void on(const member_answered& news) {
    auto asked = asked_.extract(news.number);
    if (!asked)
      return;
    const auto& [at, epoch, is_own] = asked.mapped();
    if (news.what.yes) {
      is_on_its_own_ = is_on_its_own_ && is_own;
      if (epoch == seen_.view.epoch())
        own_call_at_.reset();
      renew(at + std::min(news.what.span, length_), epoch);
    } else if (auto* held = std::get_if<lapsed>(&phase_);
               held != nullptr && news.what.is_changing) {
      held->end = std::max(held->end, now() + times().lease_hold());
    }
    advance();
  }

  void on(const wake&) { advance(); }

private:
  struct unleased {};
  struct leased {
    instant until;
  };
  struct lapsed {
    instant end;
  };

  struct request {
    instant at;
    std::uint64_t epoch = 0;
    bool is_own = false;
  };

  member_id choose_grantor() const {
    for (const auto& who : seen_.view.members())
      if (takes_grants_ && carries(who, lease_tag) && !carries(who, leaving_tag))
        return who.id();
    return seen_.self;
  }

  /// In a large cluster, a roll call by everybody is worse than a short lapse.
  duration grant_patience() const {
    return std::max(length_ / 4,
                    std::min<duration>(std::chrono::milliseconds{2} * seen_.view.size(),
                                       2 * times().probe_interval));
  }

  void renew(instant until, std::uint64_t epoch) {
    unconfirmed_ = epoch >= unconfirmed_ ? 0 : unconfirmed_;
    if (!is_needed_)
      return tell(lease_renewed{until, epoch});
    if (const auto* held = std::get_if<leased>(&phase_))
      until = std::max(until, held->until);
    if (until <= now())
      return;
    if (is<lapsed>(phase_))
      log(severity::info, "the lease is renewed, and the instances go on", "lease back");
    phase_ = leased{until};
    count(counter::leases_renewed);
    tell(lease_renewed{until, epoch});
  }

  void ask(const member_id& whom) {
    auto number = random();
    asked_[number] = {now(), seen_.view.epoch(), whom == seen_.self};
    tell(ask_member{whom, number, {member_question::topic::lease, seen_.view.epoch(), length_}});
  }

  void advance() {
    watch_the_end();
    if ((!is_needed_ && unconfirmed_ == 0) || seen_.view.epoch() == 0)
      return;
    if (now() >= renew_at_) {
      renew_at_ = now() + length_ / 3;
      auto too_old = now() - length_ - times().lease_hold();
      std::erase_if(asked_, [&](const auto& x) { return x.second.at < too_old; });
      ask(grantor_);
      if (grantor_ != seen_.self && !own_call_at_)
        own_call_at_ = now() + (is_on_its_own_ ? duration{} : grant_patience());
    }
    if (own_call_at_ && now() >= *own_call_at_) {
      own_call_at_.reset();
      is_on_its_own_ = true;
      ask(seen_.self);
    }
    wake_at(std::min(renew_at_, own_call_at_.value_or(instant::max())));
  }

  /// The hold counts from when the lapse is noticed, so a process that wakes gets its chance.
  void watch_the_end() {
    if (const auto* held = std::get_if<leased>(&phase_)) {
      if (now() < held->until)
        return wake_at(held->until);
      phase_ = lapsed{now() + times().lease_hold()};
      count(counter::leases_lapsed);
      log(severity::warn,
          "the lease has lapsed; the instances wait for a quorum to confirm the view",
          "lease lapsed");
    }
    if (const auto* held = std::get_if<lapsed>(&phase_)) {
      if (now() < held->end)
        return wake_at(held->end);
      phase_ = unleased{};
      count(counter::leases_lost);
      log(severity::warn,
          "the lease is lost, since no quorum confirms the view; the instances end");
      tell(lease_lost{});
    }
  }

  duration length_;
  bool takes_grants_;
  bool is_needed_ = false;
  std::uint64_t unconfirmed_ = 0; // The epoch of a `confirmation_needed` that still stands.
  std::variant<unleased, leased, lapsed> phase_;
  view_seen seen_;
  member_id grantor_;
  bool is_on_its_own_ = false; // The grantor has failed it, and has granted nothing since.
  std::map<std::uint64_t, request> asked_;
  instant renew_at_{};
  std::optional<instant> own_call_at_;
};

} // namespace rapid::detail
