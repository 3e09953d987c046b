#pragma once

#include "consensus/detection/alert_table.hpp"
#include "consensus/detection/batch_gate.hpp"
#include "consensus/detection/events.hpp"
#include "consensus/detection/first_wave.hpp"
#include "consensus/mechanisms/gossip.hpp"
#include "topology/overlay.hpp"

namespace rapid::detail {

/// Spreads the alerts of one configuration (paper, sections 4.1 and 6). It adds this process's own
/// reports and requests to its table, gossips what changed, and hands every change to the cut. The
/// paper's alerts are irrevocable. Ours can be withdrawn, and lapse unless they are renewed.
///
/// Invariants: it renews reports only about members, and holds back only vouchers for joiners.
class alert_gossip : public gossip {
public:
  /// With more joiners in the table, gossip slows down, so that each is passed on fewer times.
  static constexpr std::size_t crowd = 20;

  alert_gossip(environment given, position place)
      : gossip(std::move(given), std::move(place), &wire::digests::alerts),
        table_(place_.config, place_.me, place_.voter), gate_(times()),
        wave_(times(), mode().members_hear_alerts && config().size() >= first_wave::least_members) {
  }

  const configuration_ptr& shared_config() const noexcept { return place_.config; }
  std::vector<alert> all() const { return table_.all(); }

  void on(const started&) { wave_.start(now()); }

  void on(const own_alert& own) {
    const auto& id = own.subject.id();
    if (own.raised && !config().find(id)) {
      reports_.try_emplace(id, held_back{own.subject});
      has_held_joiners_ = true;
    } else {
      record(table_.report(own.subject, own.raised));
      if (own.raised)
        reports_[id] = accusing{now()};
      else
        reports_.erase(id);
    }
    advance();
  }

  void on(const own_warning& own) {
    RAPID_INVARIANT(config().find(own.subject.id()).has_value());
    count(counter::warnings_raised);
    log(severity::debug, "warning about " + to_string(own.subject.address()));
    record(table_.warn(own.subject));
    advance();
  }

  void on(const own_requests& requests) {
    RAPID_INVARIANT(!place_.is_server());
    held_requests_ = requests;
    advance();
  }

  void on(const own_merge_step& own) {
    RAPID_INVARIANT(!place_.is_server());
    record(table_.request_merge_step(own.asked));
    advance();
  }

  void on(const inbound<wire::alerts>& in) {
    for (const auto& news : in.body().list)
      merge(news);
    if (!in.body().list.empty() && !wave_.has_passed())
      wave_.note_heard(collector() == place_.me, is_about_failure(in.body().list.front()), now());
    advance();
  }

  void on(const difference_seen& sign) {
    note(sign);
    advance();
  }

  void on(const wake&) { advance(); }

private:
  // The phases of this process's own report about one subject.
  struct held_back {
    member joiner;
  };
  struct vouching {};
  struct accusing {
    instant renewed_at;
  };

  void record(merge_outcome outcome) {
    note(outcome, counter::dropped_joiners_full);
    has_own_news_ = has_own_news_ || outcome == merge_outcome::changed;
  }

  static bool is_about_failure(const alert& news) { return !news.joiner && news.reports() > 0; }

  member_index collector() const {
    return root_collector(config(), place_.me, [](member_index) { return false; });
  }

  void tell_collector() {
    if (!std::exchange(has_own_news_, false) || wave_.has_passed())
      return;
    auto own = table_.all();
    if (wave_.note_own(collector() == place_.me, is_about_failure(own.front()), now()))
      send_in_batches<wire::alerts>({config()[collector()].address()}, std::move(own));
  }

  bool is_one_request(const std::vector<alert>& wave) const {
    if (wave.size() != 1)
      return false;
    const auto& only = wave.front();
    if (only.joiner)
      return only.reports() >= config().rules().scaled_to(only.sequences.size()).h;
    return (only.leaving || only.tags_version > 0) && only.reports() == 0;
  }

  void merge(const alert& news) {
    auto outcome = table_.merge(news);
    note(outcome, counter::dropped_joiners_full);
    // A server keeps its id across a restart. So it may hear a report of its own that it no longer
    // stands by, and must correct that.
    if (place_.is_server() && outcome == merge_outcome::changed) {
      const auto& subject = subject_of(news, config());
      auto own = reports_.find(subject.id());
      record(table_.report(subject, own != reports_.end() && !is<held_back>(own->second)));
    }
  }

  void advance() {
    if (gate_.is_open(now()))
      release_requests();
    else if (held_requests_ || holds_joiners())
      wake_at(gate_.opens_at());
    tell_collector();
    pace_.hold_until(wave_.held_until());
    spread();
    pace_.hold_until(wave_.held_until());
    // A lapse matters only once a subject has L reports, which not everybody can know.
    if (!reached_low_mark_.empty() || !mode().members_hear_alerts)
      renew_reports();
    update_digest();
    wake_at(pace_.next_step());
  }

  bool holds_joiners() const {
    return has_held_joiners_
           && std::ranges::any_of(reports_, [](const auto& x) { return is<held_back>(x.second); });
  }

  void release_requests() {
    if (std::exchange(has_held_joiners_, false)) {
      for (auto& [id, own] : reports_) {
        if (auto* held = std::get_if<held_back>(&own)) {
          record(table_.report(held->joiner, true));
          own = vouching{};
        }
      }
    }
    if (auto requests = std::exchange(held_requests_, {})) {
      record(requests->leave ? table_.request_leave() : table_.request_tags(requests->tags));
      record(table_.request_health(requests->sick));
    }
  }

  /// Reports lapse unless they are renewed, because a dead observer cannot withdraw its own.
  void renew_reports() {
    for (auto& [id, own] : reports_) {
      auto* report = std::get_if<accusing>(&own);
      if (report == nullptr)
        continue;
      if (now() >= report->renewed_at + times().renewal()) {
        auto subject = config().find(id);
        RAPID_INVARIANT(subject.has_value());
        record(table_.renew(config()[*subject]));
        report->renewed_at = now();
      }
      wake_at(report->renewed_at + times().renewal());
    }
  }

  void move_gate(const alert& about) {
    if (about.joiner || about.leaving || about.tags_version > 0)
      gate_.note_request(now());
    auto marks = config().rules().scaled_to(config().observer_count());
    // A subject closes the gate only the first time that it reaches L, and H. Otherwise an edge
    // that keeps failing and recovering would close it again and again, and no joiner would get in.
    if (about.joiner || marks.l == 0 || about.reports() < marks.l)
      return;
    auto is_stable = about.reports() >= marks.h;
    auto [entry, is_new] = reached_low_mark_.try_emplace(about.subject, is_stable);
    if (is_new || (is_stable && !std::exchange(entry->second, true)))
      gate_.close(now());
  }

  void send_changes() override {
    auto changes = table_.take_changes();
    for (const auto& about : changes)
      move_gate(about);
    auto peers = voter_peers(config(), place_.voter, random_,
                             [this](auto i) { return table_.is_accused(i); });
    auto has_joiners = std::ranges::any_of(changes, [](const alert& x) { return bool{x.joiner}; });
    // A seed that is still alone passes nothing on, so a pause would only keep its own cut waiting.
    if (mode().members_hear_alerts && has_joiners && table_.joiners() > crowd && !peers.empty()) {
      pace_.hold_next_round(now());
      if (peers.size() > 2) // Drops the second ring's peer. One ring still leads to everybody.
        peers.erase(peers.begin() + 1);
      if (place_.me == 0 && peers.size() > 1) // The oldest is often the seed, and busy answering.
        peers.resize(1);
    }
    send_in_batches<wire::alerts>(peers, changes);
    auto is_settled = wave_.note_round(is_one_request(changes), now());
    tell(alerts_changed{std::move(changes), is_settled});
  }

  void send_table(const address& peer) override {
    send_in_batches<wire::alerts>({peer}, table_.all(), true);
  }

  std::uint32_t digest() const override { return table_.digest(); }

  alert_table table_;
  batch_gate gate_;
  first_wave wave_;
  bool has_own_news_ = false;
  std::map<member_id, std::variant<held_back, vouching, accusing>> reports_;
  bool has_held_joiners_ = false; // Saves a walk over thousands of vouchers with each event.
  std::optional<own_requests> held_requests_;
  std::map<member_index, bool> reached_low_mark_; // With whether it has reached H too.
};

} // namespace rapid::detail
