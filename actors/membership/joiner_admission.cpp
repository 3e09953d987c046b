#include "actors/membership/joiner_admission.hpp"

#include "actors/io/actor_state.hpp"
#include "consensus/detection/alert_table.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {
namespace {

using wire::join_outcome;

/// How many joiners one observer takes on in one configuration. In a small cluster it is observer
/// to all of them, so it admits a first few, who then share the work on the rest.
std::size_t intake(const configuration& config) {
  return std::size_t{128} * std::max(1U, config.size() / 8);
}

/// How many datagram probes in a row a joiner must answer if it has been evicted. One answer in
/// many tries would let a lossy member back in, only to be evicted again.
constexpr std::uint32_t answers_to_return = 8;

class admission_state : public actor_state<joiner_admission> {
public:
  static constexpr const char* name = "rapid.admission";

  using actor_state::actor_state;

  behavior make_behavior() {
    return {
        [this](const admit_to& task) { take_up(task); },
        [this](const inbound<wire::join_request>& in) { consider(in); },
        [this](const inbound<wire::ack>& in) { record(in); },
        on_wake([this] { expire(); }),
    };
  }

private:
  struct applicant {
    member who;
    instant last_request;
    std::uint32_t answers_needed = 1;
    std::optional<instant> checked_since{};
    std::uint32_t nonce = 0; // Each datagram probe of a run adds one.
    std::uint32_t answers = 0;
    instant answered_at = long_ago;
    bool by_stream = false;

    bool by_datagram() const { return answers == answers_needed; }
    bool is_vouched_for() const { return by_datagram() && by_stream; }
  };

  const configuration& config() const { return *task_.news.config; }

  std::vector<address> observers_of(const member_id& joiner) const {
    std::vector<address> result;
    for (auto i : config().observers(joiner))
      result.push_back(config()[i].address());
    if (result.empty())
      std::ranges::transform(config().servers(), std::back_inserter(result), &member::address);
    return result;
  }

  bool observes(const member_id& joiner) const {
    return std::ranges::count(observers_of(joiner), options().self) > 0;
  }

  void take_up(const admit_to& task) {
    task_ = task;
    checking_ = 0;
    // After a jump, nothing is known of what became of them. They will ask again.
    auto carried = std::exchange(applicants_, {});
    if (!task.news.parent)
      return;
    for (auto& [where, each] : carried) {
      if (auto holder = config().find(where);
          holder && !task.news.parent->find(config()[*holder].id()))
        continue; // It is in, or a later process at its address is.
      direct(each.who, task.news.parent->at(), wire::channel::datagram);
      if (!observes(each.who.id()))
        continue;
      checking_ += each.checked_since ? 1 : 0;
      if (each.is_vouched_for())
        tell(task_.broadcaster, own_alert{each.who, true});
      applicants_.emplace(where, std::move(each));
    }
  }

  void consider(const inbound<wire::join_request>& in) {
    const auto& request = in.body();
    const auto& who = request.joiner;
    auto since = in.head().lineage == wire::abbreviate(config().lineage()) ? in.head().at : epoch{};
    if (who.address() != in.head().from || who.address() == options().self)
      return count(counter::dropped_senseless);
    if (request.cluster != options().cluster)
      return refuse(who, join_outcome::other_cluster, in.via,
                    "it asks for the cluster " + printable(request.cluster) + ", and this is "
                        + printable(options().cluster));
    if (request.rules != config().rules())
      return refuse(who, join_outcome::other_rules, in.via,
                    "it has " + to_string(request.rules) + ", and the cluster has "
                        + to_string(config().rules()));
    if (config().find(who.id()))
      reply(who, {who.id(), join_outcome::admitted}, in.via);
    else if (since == config().at() && observes(who.id()))
      take_on(request, in.via);
    else if (since == epoch{} || task_.news.past->never_removed(who.id(), since))
      direct(who, since, in.via);
    else
      reply(who, {who.id(), join_outcome::take_new_id}, in.via);
  }

  void refuse(const member& who, join_outcome outcome, wire::channel via, const std::string& why) {
    count(counter::dropped_foreign);
    if (log().may_repeat("refused joiner", now()))
      log().warn("refused " + to_string(who.address()) + ": " + why);
    reply(who, {.joiner = who.id(), .outcome = outcome, .rules = config().rules()}, via);
  }

  void direct(const member& who, epoch checked_since, wire::channel via) {
    reply(who, {who.id(), join_outcome::observers, checked_since, observers_of(who.id())}, via);
  }

  void reply(const member& who, const wire::join_reply& answer, wire::channel via) {
    packets().send({&who.address(), 1}, {{}, wire::abbreviate(config().lineage()), config().at()},
                   answer, via);
  }

  void take_on(const wire::join_request& request, wire::channel via) {
    const auto& who = request.joiner;
    auto known = applicants_.find(who.address());
    if (known != applicants_.end() && known->second.who.id() != who.id()) {
      drop(known);
      known = applicants_.end();
    }
    if (known == applicants_.end() && applicants_.size() == max_joiners)
      return count(counter::dropped_joiners_full);
    auto is_new = known == applicants_.end();
    const applicant fresh{who, now(), request.returning ? answers_to_return : 1};
    auto& each = applicants_.try_emplace(who.address(), fresh).first->second;
    each.last_request = now();
    check(each);
    if (!is_new) // It has only just been directed here, and there is nothing to tell yet.
      reply(who, {who.id(), standing_of(each)}, via);
    wake_at(now() + times().joiner_expiry());
  }

  void check(applicant& each) {
    if (!each.checked_since) {
      if (checking_ >= intake(config()))
        return;
      ++checking_;
      each.checked_since = now();
      each.nonce = static_cast<std::uint32_t>(platform().random());
    }
    if (!each.by_datagram() && now() - each.answered_at >= times().probe_timeout())
      each.answers = 0; // The run is broken.
    if (each.answers == 0)
      probe_by_datagram(each);
    if (!each.by_stream)
      packets().probe(each.who, each.nonce, wire::probe_purpose::admission, wire::channel::stream);
  }

  void probe_by_datagram(const applicant& each) {
    packets().probe(each.who, each.nonce + each.answers, wire::probe_purpose::admission,
                    wire::channel::datagram);
  }

  join_outcome standing_of(const applicant& each) const {
    auto by_datagram = each.answered_at != long_ago;
    if (!each.checked_since || now() - *each.checked_since < 2 * times().probe_interval
        || by_datagram == each.by_stream)
      return join_outcome::pending;
    return by_datagram ? join_outcome::tcp_blocked : join_outcome::udp_blocked;
  }

  void record(const inbound<wire::ack>& in) {
    auto known = applicants_.find(in.head().from);
    if (known == applicants_.end())
      return;
    auto& each = known->second;
    if (!each.checked_since || each.is_vouched_for() || in.body().stranger)
      return;
    if (in.via != wire::channel::datagram) {
      each.by_stream = each.by_stream || in.body().echo.nonce == each.nonce;
    } else if (!each.by_datagram() && in.body().echo.nonce == each.nonce + each.answers) {
      ++each.answers;
      each.answered_at = now();
      if (!each.by_datagram())
        probe_by_datagram(each);
    }
    if (each.is_vouched_for())
      tell(task_.broadcaster, own_alert{each.who, true});
  }

  void expire() {
    for (auto at = applicants_.begin(); at != applicants_.end();) {
      auto each = at++;
      if (now() - each->second.last_request >= times().joiner_expiry()) {
        count(counter::joiners_expired);
        drop(each);
      }
    }
    if (!applicants_.empty())
      wake_at(now() + times().join_retry());
  }

  void drop(std::map<address, applicant>::iterator each) {
    if (each->second.is_vouched_for())
      tell(task_.broadcaster, own_alert{each->second.who, false});
    checking_ -= each->second.checked_since ? 1 : 0;
    applicants_.erase(each);
  }

  admit_to task_;
  std::map<address, applicant> applicants_;
  std::size_t checking_ = 0;
};

} // namespace

joiner_admission spawn_admission(caf::actor_system& system, const context_ptr& shared) {
  return spawn_state<admission_state>(system, shared);
}

} // namespace rapid::detail
