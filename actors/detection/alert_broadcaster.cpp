#include "actors/detection/alert_broadcaster.hpp"

#include "actors/runtime/actor_state.hpp"
#include "consensus/detection/alert_table.hpp"
#include "consensus/detection/batch_gate.hpp"
#include "consensus/mechanisms/batches.hpp"
#include "consensus/mechanisms/gossip_pace.hpp"
#include "topology/overlay.hpp"

namespace rapid::detail {
namespace {

/// With more joiners in one round, gossip slows down, so that each is sent on fewer times.
constexpr int crowd = 32;

class alert_broadcaster_state : public actor_state<alert_broadcaster> {
public:
  static constexpr const char* name = "rapid.alert_broadcaster";

  alert_broadcaster_state(birth start, position place, receiver<alerts_changed> detector)
      : actor_state(std::move(start)), place_(std::move(place)), detector_(std::move(detector)),
        table_(place_.config, place_.me, place_.voter), gate_(times()), pace_(times()),
        random_(machine().random()) {}

  behavior make_behavior() {
    return {
        [this](const own_alert& own) {
          held_joiners_.erase(own.subject.id());
          if (own.raised && !config().find(own.subject.id()))
            held_joiners_.emplace(own.subject.id(), own.subject);
          else
            report(own);
          advance();
        },
        [this](const own_requests& requests) {
          held_requests_ = requests;
          advance();
        },
        [this](const own_merge_step& own) {
          note(table_.request_merge_step(own.merge));
          advance();
        },
        [this](const inbound<wire::alerts>& in) {
          for (const auto& news : in.body().list)
            merge(news);
          advance();
        },
        [this](const difference_seen& sign) {
          if (table_.digest() != 0)
            pace_.note_difference(sign.peer, now());
          advance();
        },
        [this](const list_alerts& request) {
          tell(request.reply_to, alerts_listed{place_.config, table_.all(), request.ended_by});
        },
        on_wake([this] { advance(); }),
    };
  }

private:
  const configuration& config() const { return *place_.config; }

  void note(alert_table::outcome outcome) {
    if (outcome == alert_table::outcome::changed) {
      pace_.note_change(now());
      wire().present(config(), &wire::digests::alerts, table_.digest());
    } else if (outcome == alert_table::outcome::senseless) {
      count(counter::dropped_senseless);
    } else if (outcome == alert_table::outcome::full) {
      count(counter::dropped_joiners_full);
    }
  }

  void merge(const alert& news) {
    auto outcome = table_.merge(news);
    note(outcome);
    // A server that has restarted hears what it said before, and must say what it thinks now.
    if (place_.me == no_index && outcome == alert_table::outcome::changed) {
      const auto& subject = subject_of(news, config());
      note(table_.report(subject,
                         raised_at_.contains(subject.id()) || vouched_.contains(subject.id())));
    }
  }

  void report(const own_alert& own) {
    vouched_.erase(own.subject.id());
    note(table_.report(own.subject, own.raised));
    if (own.raised)
      raised_at_[own.subject.id()] = now();
    else
      raised_at_.erase(own.subject.id());
  }

  /// Reports lapse, since the dead cannot withdraw theirs. That matters only once some reach L,
  /// which a member with no cut detector cannot tell. Those of servers count below L too.
  void renew_reports() {
    for (auto& [id, since] : raised_at_) {
      if (now() >= since + times().renewal()) {
        note(table_.renew(config()[*config().find(id)]));
        since = now();
      }
      wake_at(since + times().renewal());
    }
  }

  void advance() {
    if (gate_.is_open(now()))
      release_requests();
    else if (held_requests_ || !held_joiners_.empty())
      wake_at(gate_.opens_at());
    if (pace_.take_round(now()))
      gossip(table_.take_changes());
    if (auto peer = pace_.take_repair(now(), random_)) {
      count(counter::repairs_sent);
      send({*peer}, table_.all());
    }
    if (!closed_for_.empty() || config().is_centralized())
      renew_reports();
    wake_at(pace_.next_step());
  }

  void release_requests() {
    for (const auto& [id, joiner] : std::exchange(held_joiners_, {})) {
      note(table_.report(joiner, true));
      vouched_.insert(id);
    }
    if (auto requests = std::exchange(held_requests_, {})) {
      note(requests->leave ? table_.request_leave() : table_.request_tags(requests->tags));
      note(table_.request_health(requests->sick));
    }
  }

  void gossip(std::vector<alert> changes) {
    for (const auto& about : changes) {
      if (about.joiner || about.leaving || about.tags_version > 0)
        gate_.note_request(now());
      auto low = config().rules().scaled_to(config().observer_count()).l;
      // Once a subject, or a flickering edge could keep joiners out for ever.
      if (!about.joiner && low > 0 && about.reports() >= low
          && closed_for_.insert(about.subject).second)
        gate_.close(now());
    }
    auto peers = voter_peers(config(), place_.voter, random_,
                             [this](auto i) { return table_.is_accused(i); });
    if (!config().is_centralized() && std::ranges::count_if(changes, [](const alert& x) {
                                        return x.joiner.has_value();
                                      }) > crowd) {
      pace_.hold_next_round(now());
      if (peers.size() > 2) // One ring still leads to everybody.
        peers.erase(peers.begin() + 1);
      if (place_.me == 0 && peers.size() > 1) // The oldest is often the seed, and busy answering.
        peers.resize(1);
    }
    send(peers, changes);
    tell(detector_, alerts_changed{std::move(changes)});
  }

  void send(const std::vector<address>& peers, std::vector<alert> list) {
    for (auto& batch : batches(std::move(list), [](const alert& x) { return wire_bytes(x); }))
      wire().send(peers, config(), wire::alerts{std::move(batch)});
  }

  position place_;
  receiver<alerts_changed> detector_;
  alert_table table_;
  batch_gate gate_;
  gossip_pace pace_;
  random_source random_;
  std::map<member_id, member> held_joiners_;
  std::set<member_id> vouched_;
  std::optional<own_requests> held_requests_;
  std::set<member_index> closed_for_; // The members that have had L reports.
  std::map<member_id, instant> raised_at_;
};

} // namespace

alert_broadcaster spawn_alert_broadcaster(caf::actor_system& system, const context_ptr& shared,
                                          position place, receiver<alerts_changed> detector) {
  return spawn_state<alert_broadcaster_state>(system, shared, std::move(place),
                                              std::move(detector));
}

} // namespace rapid::detail
