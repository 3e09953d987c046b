#pragma once

#include "consensus/detection/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// A seated server's side of `seat_seeking`. It answers servers that have no seat. It proposes one
/// of them for a seat once that one answers a probe and the seat's holder does not.
///
/// Invariant: it proposes only what the configuration permits, and never to give its own seat away.
class seat_granting : public machine {
public:
  seat_granting(environment given, position place)
      : machine(std::move(given)), place_(std::move(place)) {
    RAPID_INVARIANT(place_.is_server());
  }

  void on(const inbound<wire::server_query>& in) {
    const auto& query = in.body();
    const auto& from = in.head().from;
    if (query.cluster != options().cluster)
      return count(counter::dropped_foreign);
    send({from}, wire::about(config()),
         wire::server_answer{query.nonce, config().servers()[place_.voter].id(), config().rules()});
    auto seat = seat_for(from, query.peers);
    if (!config().has(query.asker) && query.rules == config().rules() && seat
        && seat != place_.voter)
      consider({*seat, {query.asker, from}});
  }

  void on(const inbound<wire::ack>& in) {
    auto* run = std::get_if<checking>(&phase_);
    if (run == nullptr || in.body().stranger || in.body().echo.nonce != run->nonce)
      return;
    const auto& holder = config().servers()[run->wanted.seat];
    if (in.body().echo.target == wire::abbreviate(holder.id())) {
      run->holder_heard_at = now();
      run->holder_answers = true;
      tell(seat_wanted{});
    } else if (in.head().from == holder.address()
               || now() - run->holder_heard_at >= times().seat_patience()) {
      RAPID_INVARIANT(run->wanted.seat != place_.voter && config().permits(run->wanted));
      run->holder_answers = false;
      tell(seat_wanted{run->wanted});
    }
  }

  void on(const wake&) {
    if (is<idle>(phase_))
      return;
    if (auto end = std::get<checking>(phase_).asked_at + times().joiner_expiry(); now() < end)
      return wake_at(end);
    phase_ = idle{};
    tell(seat_wanted{});
  }

private:
  struct idle {};
  struct checking {
    seating wanted;
    std::uint32_t nonce = 0;
    instant holder_heard_at;
    instant asked_at;
    bool holder_answers = false;
  };

  const configuration& config() const { return *place_.config; }

  /// The seat at the asker's address, or else the only one that is not on its list.
  std::optional<member_index> seat_for(const address& asker,
                                       const std::vector<address>& listed) const {
    if (auto same = config().find_server(asker))
      return same;
    std::vector<member_index> unlisted;
    for (member_index i = 0; i < config().voter_count(); ++i)
      if (std::ranges::count(listed, config().servers()[i].address()) == 0)
        unlisted.push_back(i);
    return unlisted.size() == 1 ? std::optional{unlisted.front()} : std::nullopt;
  }

  /// A server that waits for a living one's seat must not keep another from a free one.
  void consider(const seating& wanted) {
    if (const auto* run = std::get_if<checking>(&phase_);
        run == nullptr || (run->holder_answers && run->wanted != wanted))
      phase_ = checking{wanted, random_nonce(), now(), now()};
    auto& run = std::get<checking>(phase_);
    if (run.wanted != wanted)
      return;
    run.asked_at = now();
    wake_at(now() + times().joiner_expiry());
    probe(wanted.server, run.nonce, wire::probe_purpose::seating);
    probe(config().servers()[wanted.seat], run.nonce, wire::probe_purpose::seating);
  }

  position place_;
  std::variant<idle, checking> phase_;
};

} // namespace rapid::detail
