#pragma once

#include "consensus/agreement/events.hpp"
#include "consensus/protocol/machine.hpp"
#include "topology/random_source.hpp"

namespace rapid::detail {

/// Learns what this process has missed: the decisions, a snapshot, or that it was removed. The
/// paper leaves this out. Every probe and answer from a later epoch leads here, so a fetch that is
/// lost needs no timer. If several fetches over some time bring nothing, it says that it is behind.
///
/// Invariant: it passes on only what is about a later epoch than its own.
class catch_up : public machine {
public:
  catch_up(environment given, member_id self)
      : machine(std::move(given)), id_(self), random_(random()) {}

  void on(const installed& news) {
    RAPID_INVARIANT(!config_ || news.config->at() > config_->at());
    config_ = news.config;
    phase_ = current{};
  }

  void on(const later_epoch_seen& sign) { fetch_from(sign.peer); }

  /// The peers that were ahead may be gone, and this epoch the latest that is left.
  void on(const wake&) {
    const auto* run = std::get_if<fetching>(&phase_);
    if (run == nullptr)
      return;
    if (now() < run->last_sign + times().lag_memory())
      return wake_at(run->last_sign + times().lag_memory());
    if (run->has_said_so)
      tell(lag_changed{config_->id()});
    phase_ = current{};
  }

  void on(const inbound<wire::decisions>& in) {
    if (in.head().at <= config_->at())
      return;
    const auto& list = in.body().list;
    auto first = std::ranges::find(list, config_->id(), &decision::parent);
    if (first == list.end())
      return fetch_from(in.head().from);
    for (; first != list.end(); ++first)
      tell(decided{*first});
  }

  void on(const inbound<wire::snapshot>& in) {
    if (in.head().at > config_->at())
      tell(snapshot_fetched{in});
  }

  void on(const inbound<wire::evicted>& in) {
    if (in.head().at > config_->at() && in.body().id == id_)
      tell(eviction_learned{id_});
  }

private:
  struct current {};
  struct fetching {
    instant since;
    instant last_sign{};
    instant not_again_before{};
    int fetches = 0;
    bool has_said_so = false;
  };

  /// After a fetch with no answer, chance picks the peer. The first to speak may be one that cannot
  /// hear us.
  void fetch_from(const address& peer) {
    constexpr int fetches_before_giving_notice = 3;
    if (is<fetching>(phase_)
        && now() >= std::get<fetching>(phase_).last_sign + times().lag_memory())
      on(wake{});
    if (is<current>(phase_))
      phase_ = fetching{now()};
    auto& run = std::get<fetching>(phase_);
    run.last_sign = now();
    if (run.fetches > 0 && (now() < run.not_again_before || random_.chance(0.5)))
      return;
    run.not_again_before = now() + times().resend();
    run.fetches = std::min(run.fetches, fetches_before_giving_notice) + 1;
    if (run.fetches > fetches_before_giving_notice && now() - run.since >= times().lag_notice()
        && !std::exchange(run.has_said_so, true))
      tell(lag_changed{config_->id(), peer});
    if (run.fetches > 1) // Most first fetches are answered, and need no timer.
      wake_at(now() + times().lag_memory());
    count(counter::fetches);
    send({peer}, wire::about(*config_), wire::fetch{id_});
  }

  member_id id_;
  random_source random_;
  configuration_ptr config_;
  std::variant<current, fetching> phase_;
};

} // namespace rapid::detail
