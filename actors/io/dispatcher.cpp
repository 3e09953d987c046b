#include "actors/io/dispatcher.hpp"

#include <deque>

#include "actors/io/actor_state.hpp"

namespace rapid::detail {
namespace {

constexpr std::size_t max_future_packets = 2048;
constexpr std::size_t max_future_bytes = std::size_t{4} << 20U;

template <class Body, class... Bodies>
constexpr bool is_one_of = (std::is_same_v<Body, Bodies> || ...);

class dispatcher_state : public actor_state<dispatcher> {
public:
  static constexpr const char* name = "rapid.dispatcher";

  dispatcher_state(setup start, lasting_routes lasting)
      : actor_state(std::move(start)), lasting_(std::move(lasting)) {}

  behavior make_behavior() {
    pulse();
    return {
        [this](const routes& latest) {
          to_ = latest;
          future_bytes_ = 0;
          for (const auto& [since, early] : std::exchange(future_, {}))
            dispatch(early, since);
        },
        [this](const arrival& in) { dispatch(in, now()); },
        [this](const refusal& sign) {
          tell(to_.roll_caller, sign);
          tell(to_.joiner, sign);
        },
        on_wake([this] { pulse(); }),
    };
  }

private:
  /// Shows the watchdog that actors still run.
  void pulse() {
    constexpr std::chrono::seconds gap{2};
    packets().pulse();
    while (!future_.empty() && now() - future_.front().first > times().longest_wait())
      forget_oldest();
    wake_at(now() + gap);
  }

  /// Any packet from a later epoch starts a catch-up, but for those that are its answers.
  void note_epoch(const wire::packet& in) {
    if (!is_ours(in.head) || in.head.at <= to_.config->at())
      return;
    tell(to_.reform_checker, later_epoch_seen{in.head.from});
    if (!std::holds_alternative<wire::decisions>(in.body)
        && !std::holds_alternative<wire::snapshot>(in.body)
        && !std::holds_alternative<wire::evicted>(in.body))
      tell(to_.decision_fetcher, later_epoch_seen{in.head.from});
  }

  void dispatch(const arrival& in, instant since) {
    if (options().is_client)
      return std::visit([&]<class Body>(const Body&) { follow(inbound<Body>{in}); },
                        in.packet->body);
    note_epoch(*in.packet);
    std::visit([&]<class Body>(const Body&) { route(inbound<Body>{in}, since); }, in.packet->body);
  }

  template <class Body>
  void follow(const inbound<Body>& in) {
    if constexpr (is_one_of<Body, wire::seed_answer, wire::decisions, wire::snapshot>)
      tell(to_.view_follower, in);
  }

  bool is_ours(const wire::header& head) const {
    return to_.config && head.lineage == wire::abbreviate(to_.config->lineage());
  }

  void route(const inbound<wire::probe>& in, instant) {
    tell(to_.joiner, in);
    if (in.body().purpose == wire::probe_purpose::alarm && is_ours(in.head())
        && in.head().at == to_.config->at())
      tell(to_.watch, in);
    compare(in.head(), in.body().state);
  }

  void route(const inbound<wire::ack>& in, instant) {
    auto purpose = in.body().echo.purpose;
    if (purpose == wire::probe_purpose::edge)
      tell(to_.observer, in);
    else if (purpose == wire::probe_purpose::admission)
      tell(to_.admission, in);
    else if (purpose == wire::probe_purpose::roll_call || purpose == wire::probe_purpose::alarm)
      tell(to_.roll_caller, in);
    else if (purpose == wire::probe_purpose::confirmation)
      tell(to_.view_confirmer, in);
    else if (purpose == wire::probe_purpose::seating && lasting_.exchange)
      tell(lasting_.exchange, in);
    else if (purpose == wire::probe_purpose::seating)
      tell(to_.server_admission, in);
    else if (purpose == wire::probe_purpose::leave_check)
      tell(to_.leave_checker, in);
    compare(in.head(), in.body().echo.state);
  }

  void route(const inbound<wire::join_reply>& in, instant) {
    tell(to_.joiner, in);
    tell(to_.founder, in);
  }

  void route(const inbound<wire::seed_query>& in, instant) {
    tell(to_.seed_answerer, in);
    tell(to_.joiner, in);
  }

  void route(const inbound<wire::seed_answer>& in, instant) {
    tell(to_.seed_answerer, in);
    tell(to_.reform_checker, in);
  }

  void route(const inbound<wire::piece>&, instant) {} // `packet_io` keeps them.

  void route(const inbound<wire::versions>& in, instant) { tell(to_.founder, in); }
  void route(const inbound<wire::server_query>& in, instant) {
    tell(to_.server_joiner, in);
    tell(to_.server_admission, in);
  }

  void route(const inbound<wire::server_answer>& in, instant) { tell(to_.server_joiner, in); }

  void route(const inbound<wire::suspects>& in, instant) {
    if (is_ours(in.head()))
      tell(to_.observer, in);
  }

  void route(const inbound<wire::hint>& in, instant) {
    if (is_ours(in.head()))
      tell(to_.observer, in);
  }

  void route(const inbound<wire::relay>& in, instant) {
    if (in.body().leg == wire::relay_leg::from_helper)
      tell(to_.observer, in);
    else
      tell(to_.probe_relay, in);
  }

  void route(const inbound<wire::broadcast>& in, instant) { tell(lasting_.exchange, in); }
  void route(const inbound<wire::receipt>& in, instant) { tell(lasting_.exchange, in); }

  void route(const inbound<wire::key_report>& in, instant) { tell(lasting_.rotation, in); }

  void route(const inbound<wire::key_order>& in, instant) {
    // A rotation that began in another epoch may not know of all members.
    if (is_ours(in.head())
        && (in.body().action != wire::key_action::claim || in.head().at == to_.config->at()))
      tell(lasting_.holder, in);
  }

  void route(const inbound<wire::join_request>& in, instant since) {
    if (to_.config ? is_ours(in.head()) && in.head().at > to_.config->at() : in.head().lineage != 0)
      keep(in, since);
    else
      tell(to_.admission, in);
  }

  // NOLINTBEGIN(bugprone-branch-clone): the discarded branches all look empty.
  template <class Body>
  void route(const inbound<Body>& in, instant since) {
    if (!to_.config) {
      if constexpr (std::is_same_v<Body, wire::snapshot>) {
        tell(to_.joiner, in);
        tell(to_.server_joiner, in);
      } else {
        keep(in, since); // The others may have a configuration with us in it before we do.
      }
    } else if (!is_ours(in.head())) {
      count(counter::dropped_foreign);
    } else if constexpr (is_one_of<Body, wire::decisions, wire::snapshot, wire::evicted>) {
      tell(to_.decision_fetcher, in);
    } else if constexpr (std::is_same_v<Body, wire::fetch>) {
      in.body().is_client ? tell(to_.client_feeder, in) : tell(to_.decision_broadcaster, in);
    } else if (in.head().at > to_.config->at()) {
      keep(in, since);
    } else if (in.head().at == to_.config->at()) {
      if constexpr (std::is_same_v<Body, wire::alerts>)
        tell(to_.broadcaster, in);
      else if constexpr (std::is_same_v<Body, wire::votes>)
        tell(to_.voter, in);
      else
        tell(to_.fallback, in);
    } else if constexpr (is_one_of<Body, prepare, accept>) {
      tell(to_.decision_broadcaster, earlier_epoch_seen{in.head().from});
    }
  }

  // NOLINTEND(bugprone-branch-clone)

  void compare(const wire::header& head, const wire::digests& theirs) {
    if (!is_ours(head) || head.at != to_.config->at())
      return;
    auto ours = packets().digests();
    if (theirs == ours || !to_.config->find_voter(head.from))
      return; // Only voters need all alerts and votes.
    if (theirs.alerts != ours.alerts)
      tell(to_.broadcaster, difference_seen{head.from});
    if (theirs.votes != ours.votes)
      tell(to_.voter, difference_seen{head.from});
  }

  void keep(const arrival& early, instant since) {
    future_.emplace_back(since, early);
    future_bytes_ += early.bytes;
    while (future_.size() > max_future_packets || future_bytes_ > max_future_bytes) {
      count(counter::dropped_future_full);
      forget_oldest();
    }
  }

  void forget_oldest() {
    future_bytes_ -= future_.front().second.bytes;
    future_.pop_front();
  }

  routes to_;
  lasting_routes lasting_;
  std::deque<std::pair<instant, arrival>> future_;
  std::size_t future_bytes_ = 0;
};

} // namespace

dispatcher spawn_dispatcher(caf::actor_system& system, const context_ptr& shared,
                            lasting_routes lasting) {
  return spawn_state<dispatcher_state>(system, shared, std::move(lasting));
}

} // namespace rapid::detail
