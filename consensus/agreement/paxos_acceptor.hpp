#pragma once

#include <variant>

#include "consensus/protocol/paxos_messages.hpp"

namespace rapid::detail {

/// A Paxos acceptor. It is made from the member's vote in the fast round, so it cannot exist, and
/// promise, before that round is closed.
class paxos_acceptor {
public:
  /// `fast_vote` is null if the member cast none.
  paxos_acceptor(member_index me, change_ptr fast_vote) : me_(me), vote_(std::move(fast_vote)) {}

  /// Goes on where it was before a restart.
  paxos_acceptor(member_index me, const voting_record& past)
      : me_(me), promised_(past.promised), voted_in_(past.voted_in), vote_(past.vote) {}

  voting_record record() const { return {vote_, voted_in_, promised_}; }

  std::variant<promise, outbid> answer(const prepare& request, std::uint64_t failure_digest) {
    if (request.number < promised_)
      return outbid{promised_};
    promised_ = request.number;
    auto digest = vote_ ? vote_->digest() : change_digest{};
    auto body = request.wanted == digest ? vote_ : nullptr;
    return promise{promised_, me_, voted_in_, digest, body, failure_digest};
  }

  std::variant<accepted, outbid> answer(const accept& request) {
    if (request.number < promised_)
      return outbid{promised_};
    promised_ = voted_in_ = request.number;
    vote_ = request.change;
    return accepted{promised_, me_};
  }

  bool has_accepted() const noexcept { return voted_in_ != ballot{}; }

private:
  member_index me_;
  ballot promised_;
  ballot voted_in_;
  change_ptr vote_;
};

} // namespace rapid::detail
