#pragma once

#include <set>

#include "consensus/mechanisms/seed_poll.hpp"
#include "consensus/membership/events.hpp"
#include "topology/hasher.hpp"

namespace rapid::detail {

/// Gets a server with a new folder its seat. The paper (section 5) takes the ensemble as given. If
/// any peer has a seat, this server asks for its own. If all peers answer in one round and none
/// has, they are a new ensemble.
///
/// Invariant: a new ensemble has every server of the list, this one included. With a mere majority,
/// servers that have lost their folders could found a second cluster beside the first.
class seat_seeking : public seed_poll {
public:
  seat_seeking(environment given, member_id self)
      : seed_poll(std::move(given), &settings::peers), id_(self) {
    hasher hash{"rapid peers"};
    for (const auto& name : std::set(seeds_.begin(), seeds_.end()))
      hash.add(to_string(name));
    list_digest_ = hash.finish<change_digest>().low;
  }

  using seed_poll::on;

  void on(const started&) {
    started_at_ = now();
    on(wake{});
  }

  void on(const inbound<wire::server_query>& in) {
    if (in.body().cluster != options().cluster)
      return count(counter::dropped_foreign);
    send({in.head().from}, {},
         wire::server_answer{in.body().nonce, id_, options().rules, list_digest_});
  }

  void on(const inbound<wire::server_answer>& in) {
    const auto& head = in.head();
    const auto& answer = in.body();
    if (!is_current(answer.nonce))
      return;
    if (answer.rules != options().rules) {
      objection_ = to_string(head.from) + " has " + to_string(answer.rules)
                   + ", and this server has " + to_string(options().rules);
    } else if (head.lineage != 0) {
      phase_ = applying{now()};
      send({head.from}, {{}, head.lineage, epoch{}}, wire::fetch{id_});
    } else if (answer.list_digest != list_digest_) {
      objection_ = to_string(head.from) + " has another list of peers; give all servers the same";
    } else {
      unseated_[answer.id] = head.from;
    }
    if (unseated_.size() == seeds_.size() && unseated_.contains(id_))
      convene();
  }

  void on(const inbound<wire::snapshot>& in) { tell(snapshot_fetched{in}); }

private:
  /// No peer has had a seat yet.
  struct gathering {};
  struct applying {
    instant last_heard_from_seated;
  };

  bool begin_round() override {
    if (now() - started_at_ > times().seed_patience())
      tell(join_progress{id_, why_waiting()});
    renew_nonce();
    unseated_.clear();
    objection_.clear();
    return true;
  }

  void ask_seed(resolution found) override {
    records_[found.name] = found.addresses;
    wire::server_query query{options().cluster, options().rules, nonce(), id_, {}};
    for (const auto& entry : records_)
      std::ranges::copy(entry.second, std::back_inserter(query.peers));
    send(std::move(found.addresses), {}, std::move(query));
  }

  /// No round is shorter than the time for which its answers count.
  std::optional<duration> round_gap() const override { return times().probe_interval * 4 / 3; }

  void convene() {
    std::vector<member> servers;
    servers.reserve(unseated_.size());
    for (const auto& [id, where] : unseated_)
      servers.emplace_back(id, where);
    if (auto first = configuration::convene(std::move(servers), options().rules)) {
      RAPID_INVARIANT(first->find_server(id_) && first->voter_count() == seeds_.size());
      tell(ensemble_convened{first});
    }
  }

  std::string why_waiting() const {
    if (!objection_.empty())
      return objection_;
    if (const auto* asked = std::get_if<applying>(&phase_);
        asked != nullptr && now() - asked->last_heard_from_seated < times().seed_patience())
      return "a seat takes a majority of the servers, that the one to be replaced is down, and a "
             "list of peers that differs from theirs in this one at most";
    if (!unseated_.contains(id_))
      return "this server does not find itself among its peers; list " + to_string(options().self)
             + " there";
    return "a new ensemble needs all its servers, and " + std::to_string(unseated_.size()) + " of "
           + std::to_string(seeds_.size())
           + " answer; check that the others run, with the same key and cluster name";
  }

  member_id id_;
  std::uint64_t list_digest_ = 0;
  instant started_at_{};
  std::variant<gathering, applying> phase_;
  std::map<std::string, std::vector<address>> records_;
  // These two are about the current round.
  std::map<member_id, address> unseated_;
  std::string objection_;
};

} // namespace rapid::detail
