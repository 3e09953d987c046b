#pragma once

#include "consensus/detection/alert_table.hpp"
#include "consensus/detection/events.hpp"
#include "consensus/protocol/machine.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

/// A member's side of a join (paper, section 4.1, "Joins"). It tells any joiner its temporary
/// observers. Where it is one of them, it vouches for the joiner, but unlike in the paper only once
/// probes by both UDP and TCP are answered. The servers do this for an empty cluster.
///
/// Invariants: it vouches only for a joiner that is no member, and whose id is known never to have
/// been removed. It checks a bounded number of joiners at once.
class admission : public machine {
public:
  /// How many datagram probes in a row a joiner must answer if it has been evicted. One answer in
  /// many tries would let a lossy member back in, only to be evicted again.
  static constexpr std::uint32_t answers_to_return = 8;

  using machine::machine;

  void on(const installed& news) {
    latest_ = news;
    checking_ = 0;
    auto carried = std::exchange(joiners_, {});
    if (!news.parent)
      return; // After a jump, nothing is known of what became of them. They will ask again.
    for (auto& [where, each] : carried) {
      auto holder = config().find(where);
      if (config().has(each.who.id()) || (holder && !news.parent->find(config()[*holder].id())))
        continue; // It is in, or a later process at its address is.
      name_observers(each.who, news.parent->at(), wire::channel::datagram);
      if (!observes(each.who.id()))
        continue;
      checking_ += is<queued>(each.phase) ? 0 : 1;
      if (is<vouched_for>(each.phase))
        vouch(each.who);
      joiners_.emplace(where, std::move(each));
    }
  }

  void on(const inbound<wire::join_request>& in) {
    const auto& request = in.body();
    const auto& who = request.joiner;
    auto since = in.head().lineage == wire::abbreviate(config().lineage()) ? in.head().at : epoch{};
    if (who.address() != in.head().from || who.address() == options().self
        || config().find_server(who.id()))
      return count(counter::dropped_senseless);
    if (request.cluster != options().cluster)
      return refuse(who, outcome::other_cluster, in.via,
                    "it asks for the cluster " + printable(request.cluster) + ", and this is "
                        + printable(options().cluster));
    if (request.rules != config().rules())
      return refuse(who, outcome::other_rules, in.via,
                    "it has " + to_string(request.rules) + ", and the cluster has "
                        + to_string(config().rules()));
    if (config().find(who.id()))
      reply(who, {who.id(), outcome::admitted}, in.via);
    else if (since == config().at() && observes(who.id()))
      take_on(request, in.via);
    else if (since == epoch{} || latest_.past->never_removed(who.id(), since))
      name_observers(who, since, in.via);
    else
      reply(who, {who.id(), outcome::take_new_id}, in.via);
  }

  void on(const inbound<wire::ack>& in) {
    auto known = joiners_.find(in.head().from);
    if (known == joiners_.end() || !is<checking>(known->second.phase) || in.body().stranger)
      return;
    auto& each = known->second;
    auto& check = std::get<checking>(each.phase);
    if (in.via != wire::channel::datagram) {
      check.by_stream = check.by_stream || in.body().echo.nonce == check.nonce;
    } else if (check.answers < each.answers_needed
               && in.body().echo.nonce == check.nonce + check.answers) {
      check.answered_at = now();
      if (++check.answers < each.answers_needed)
        probe(each.who, check.nonce + check.answers, wire::probe_purpose::admission);
    }
    if (check.by_stream && check.answers == each.answers_needed) {
      each.phase = vouched_for{};
      vouch(each.who);
    }
  }

  void on(const wake&) {
    for (auto next = joiners_.begin(); next != joiners_.end();) {
      if (auto each = next++; now() - each->second.last_request >= times().joiner_expiry()) {
        count(counter::joiners_expired);
        drop(each);
      }
    }
    if (!joiners_.empty())
      wake_at(now() + times().join_retry());
  }

private:
  using outcome = wire::join_outcome;

  // The phases of one joiner.
  struct queued {};
  struct checking {
    instant since;
    std::uint32_t nonce = 0; // Each answered datagram adds one for the next probe.
    std::uint32_t answers = 0;
    instant answered_at = long_ago;
    bool by_stream = false;
    instant next_stream = long_ago;
  };
  struct vouched_for {};

  struct joiner_record {
    member who;
    std::uint32_t answers_needed = 1;
    instant last_request{};
    std::variant<queued, checking, vouched_for> phase{};
  };

  const configuration& config() const { return *latest_.config; }

  /// How many joiners one observer checks in one configuration. In a small cluster it is observer
  /// to all of them, so it admits a first few, who then share the work on the rest.
  std::size_t intake() const { return std::size_t{128} * std::max(1U, config().size() / 8); }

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

  void vouch(const member& who) {
    RAPID_INVARIANT(!config().has(who.id())); // About a member, this would be an accusation.
    tell(own_alert{who, true});
  }

  void reply(const member& who, wire::join_reply answer, wire::channel via) {
    send({who.address()}, wire::about(config()), std::move(answer), via);
  }

  void name_observers(const member& who, epoch checked_since, wire::channel via) {
    reply(who, {who.id(), outcome::observers, checked_since, observers_of(who.id())}, via);
  }

  void refuse(const member& who, outcome cause, wire::channel via, const std::string& why) {
    count(counter::dropped_foreign);
    log(severity::warn, "refused " + to_string(who.address()) + ": " + why, "refused joiner");
    reply(who, {.joiner = who.id(), .outcome = cause, .rules = config().rules()}, via);
  }

  void take_on(const wire::join_request& request, wire::channel via) {
    const auto& who = request.joiner;
    if (auto old = joiners_.find(who.address());
        old != joiners_.end() && old->second.who.id() != who.id())
      drop(old);
    if (joiners_.size() == max_joiners && !joiners_.contains(who.address()))
      return count(counter::dropped_joiners_full);
    auto [entry, is_new] = joiners_.try_emplace(
        who.address(), joiner_record{who, request.returning ? answers_to_return : 1});
    auto& each = entry->second;
    each.last_request = now();
    if (is<queued>(each.phase) && checking_ < intake()) {
      ++checking_;
      each.phase = checking{now(), random_nonce()};
    }
    if (is<checking>(each.phase))
      probe_again(each, std::get<checking>(each.phase));
    if (!is_new) // A new one has only just been sent here, and there is nothing to tell it yet.
      reply(who, {who.id(), outcome_so_far(each)}, via);
    wake_at(now() + times().joiner_expiry());
  }

  void probe_again(const joiner_record& each, checking& check) {
    if (check.answers < each.answers_needed && now() - check.answered_at >= times().probe_timeout())
      check.answers = 0; // The run of answers is broken.
    if (check.answers == 0)
      probe(each.who, check.nonce, wire::probe_purpose::admission);
    // TCP tries again by itself. A connection for each request would feed an overload.
    if (!check.by_stream && now() >= check.next_stream) {
      check.next_stream = now() + std::min(now() - check.since, 4 * times().probe_interval)
                          + times().probe_interval * 3 / 4;
      probe(each.who, check.nonce, wire::probe_purpose::admission, wire::channel::stream);
    }
  }

  outcome outcome_so_far(const joiner_record& each) const {
    const auto* check = std::get_if<checking>(&each.phase);
    if (check == nullptr || now() - check->since < times().channel_patience()
        || (check->answered_at != long_ago) == check->by_stream)
      return outcome::pending;
    return check->by_stream ? outcome::udp_blocked : outcome::tcp_blocked;
  }

  void drop(std::map<address, joiner_record>::iterator each) {
    if (is<vouched_for>(each->second.phase))
      tell(own_alert{each->second.who, false});
    if (!is<queued>(each->second.phase)) {
      RAPID_INVARIANT(checking_ > 0);
      --checking_;
    }
    joiners_.erase(each);
  }

  installed latest_;
  std::map<address, joiner_record> joiners_;
  std::size_t checking_ = 0; // The joiners that are not queued.
};

} // namespace rapid::detail
