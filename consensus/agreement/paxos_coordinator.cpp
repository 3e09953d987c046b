#include "consensus/agreement/paxos_coordinator.hpp"

namespace rapid::detail {

void paxos_coordinator::record(const promise& answer) {
  if (value_ || answer.number != number_ || answer.acceptor >= promised_.universe())
    return;
  if (answer.body && answer.body->digest() == wanted())
    bodies_.emplace(answer.body->digest(), answer.body);
  if (answered_.contains(answer.acceptor) && !promised_.contains(answer.acceptor))
    return;
  answered_.insert(answer.acceptor);
  // A repeated promise has the same vote, but may bring a newer cut.
  auto [known, first] = promises_.insert_or_assign(answer.acceptor, answer);
  known->second.body = nullptr;
  if (first)
    count_vote(answer);
}

void paxos_coordinator::count_vote(const promise& answer) {
  promised_.insert(answer.acceptor);
  if (answer.voted_in != ballot{})
    highest_classic_ = std::max(highest_classic_, {answer.voted_in, answer.voted_for});
  else if (answer.voted_for)
    ++fast_votes_[answer.voted_for];
}

void paxos_coordinator::record(const accepted& answer) {
  if (value_ && answer.number == number_)
    accepted_.insert(answer.acceptor);
}

std::optional<std::pair<ballot, change_digest>> paxos_coordinator::binding_vote() const {
  if (highest_classic_.first != ballot{})
    return highest_classic_;
  // A change may have won the fast round if it would have with the votes of all who are silent.
  // Half or more have promised, so that is true of one change at most.
  auto members = promised_.universe();
  for (const auto& [digest, votes] : fast_votes_)
    if (votes + (members - promised_.size()) >= fast_quorum(members))
      return std::pair{ballot{}, digest};
  return std::nullopt;
}

bool paxos_coordinator::endorses(const promise& answer, const proposal& own) const {
  return own.failure_digest == 0 || answer.failure_digest == own.failure_digest;
}

/// The rule for choosing a value holds for any quorum of promises, so it holds for a smaller one.
void paxos_coordinator::omit_holders_of(const change_digest& digest) {
  auto rest = members_where(promised_.universe(), [&](member_index i) {
    return promised_.contains(i) && promises_.at(i).voted_for != digest;
  });
  if (!is_classic_quorum(rest))
    return;
  std::erase_if(promises_, [&](const auto& x) { return !rest.contains(x.first); });
  promised_ = member_set{rest.universe()};
  fast_votes_.clear();
  highest_classic_ = {};
  for (const auto& entry : promises_)
    count_vote(entry.second);
}

bool paxos_coordinator::has_backers(const proposal& own) const {
  member_set backers{promised_.universe()};
  for (const auto& [acceptor, answer] : promises_)
    if (!own.absent.contains(acceptor) && endorses(answer, own))
      backers.insert(acceptor);
  return is_classic_quorum(backers) && leaves_a_quorum(own, answered_);
}

bool paxos_coordinator::choose(const proposal& own, bool patient, const change_ptr& otherwise) {
  if (value_ || !is_classic_quorum(promised_))
    return false;
  if (own.change)
    bodies_.emplace(own.change->digest(), own.change);
  for (change_digest last; !patient && wanted() && wanted() != last;)
    omit_holders_of(last = wanted());
  if (auto bound = binding_vote()) {
    auto is_own = own.change && own.change->digest() == bound->second;
    auto may_lapse = bound->first == ballot{} && promised_.size() < promised_.universe();
    auto body = bodies_.find(bound->second);
    if (body != bodies_.end() && (is_own || !may_lapse || !patient))
      value_ = body->second;
  } else if (own.change) {
    value_ = has_backers(own) ? own.change : nullptr;
  } else if (!fast_votes_.empty()) {
    value_ = otherwise;
  }
  return value_ != nullptr;
}

change_digest paxos_coordinator::wanted() const {
  auto bound = is_classic_quorum(promised_) ? binding_vote() : std::nullopt;
  return bound && !bodies_.contains(bound->second) ? bound->second : change_digest{};
}

bool paxos_coordinator::awaits(member_index acceptor, const proposal& own) const {
  if (value_)
    return !accepted_.contains(acceptor);
  auto known = promises_.find(acceptor);
  if (known == promises_.end())
    return !answered_.contains(acceptor);
  if (auto missing = wanted())
    return known->second.voted_for == missing;
  return !endorses(known->second, own);
}

} // namespace rapid::detail
