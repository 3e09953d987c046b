#include "actors/ensemble/server_joiner.hpp"

#include <set>

#include "actors/io/actor_state.hpp"
#include "topology/hasher.hpp"

namespace rapid::detail {
namespace {

std::uint64_t digest_of_list(const std::vector<host_and_port>& peers) {
  hasher hash{"rapid peers"};
  for (const auto& name : std::set(peers.begin(), peers.end()))
    hash.add(to_string(name));
  return hash.finish<change_digest>().low;
}

class server_joiner_state : public actor_state<server_joiner> {
public:
  static constexpr const char* name = "rapid.server_joiner";

  server_joiner_state(setup start, member_id self, enlister_outlet listener)
      : actor_state(std::move(start)), id_(self), listener_(std::move(listener)),
        list_digest_(digest_of_list(options().peers)), born_(now()) {}

  behavior make_behavior() {
    begin_round();
    return {
        [this](const resolution& found) {
          records_[found.name] = found.addresses;
          ask(found.addresses);
        },
        [this](const inbound<wire::server_query>& in) {
          if (in.body().cluster != options().cluster)
            return count(counter::dropped_foreign);
          packets().send({&in.head().from, 1}, {},
                         wire::server_answer{in.body().nonce, id_, options().rules, list_digest_});
        },
        [this](const inbound<wire::server_answer>& in) { record(in.head(), in.body()); },
        [this](const inbound<wire::snapshot>& in) { tell(listener_, snapshot_fetched{in}); },
        on_wake([this] { begin_round(); }),
    };
  }

private:
  void begin_round() {
    if (now() - born_ > times().seed_patience())
      tell(listener_, join_progress{id_, why_waiting()});
    nonce_ = platform().random();
    began_ = now();
    unseated_.clear();
    objection_.clear();
    for (const auto& peer : options().peers)
      packets().resolve(peer, self());
    wake_at(now() + times().probe_interval);
  }

  void ask(std::vector<address> places) {
    wire::server_query query{options().cluster, options().rules, nonce_, id_, {}};
    for (const auto& entry : records_)
      std::ranges::copy_if(entry.second, std::back_inserter(query.peers), is_dialable);
    std::erase_if(places, std::not_fn(is_dialable));
    packets().send(places, {}, query);
  }

  void record(const wire::header& head, const wire::server_answer& answer) {
    if (answer.nonce != nonce_ || now() - began_ > times().probe_interval)
      return;
    if (answer.rules != options().rules) {
      objection_ = to_string(head.from) + " has " + to_string(answer.rules)
                   + ", and this server has " + to_string(options().rules);
    } else if (head.lineage != 0) {
      seated_at_ = now();
      packets().send({&head.from, 1}, {{}, head.lineage, epoch{}}, wire::fetch{id_});
    } else if (answer.list_digest != list_digest_) {
      objection_ = to_string(head.from) + " has another list of peers; give all servers the same";
    } else {
      unseated_[answer.id] = head.from;
    }
    if (unseated_.size() != options().peers.size() || !unseated_.contains(id_))
      return;
    std::vector<member> servers;
    servers.reserve(unseated_.size());
    for (const auto& [id, where] : unseated_)
      servers.emplace_back(id, where);
    if (auto first = configuration::convene(std::move(servers), options().rules))
      tell(listener_, ensemble_convened{first});
  }

  std::string why_waiting() const {
    if (!objection_.empty())
      return objection_;
    if (now() - seated_at_ < times().seed_patience())
      return "a seat takes a majority of the servers, that the one to be replaced is down, and a "
             "list of peers that differs from theirs in this one at most";
    if (!unseated_.contains(id_))
      return "this server does not find itself among its peers; list " + to_string(options().self)
             + " there";
    return "a new ensemble needs all its servers, and " + std::to_string(unseated_.size()) + " of "
           + std::to_string(options().peers.size())
           + " answer; check that the others run, with the same key and cluster name";
  }

  member_id id_;
  enlister_outlet listener_;
  std::uint64_t list_digest_;
  instant born_;
  std::map<std::string, std::vector<address>> records_;
  std::uint64_t nonce_ = 0;
  instant began_{};
  instant seated_at_ = long_ago;
  std::map<member_id, address> unseated_;
  std::string objection_;
};

} // namespace

server_joiner spawn_server_joiner(caf::actor_system& system, const context_ptr& shared,
                                  member_id self, enlister_outlet listener) {
  return spawn_state<server_joiner_state>(system, shared, self, std::move(listener));
}

} // namespace rapid::detail
