#pragma once

#include "actors/io/context.hpp"

namespace rapid::detail {

/// Who takes which packets. Any of them may be null.
struct routes {
  /// Null while this process is in no cluster.
  configuration_ptr config{};
  receiver<inbound<wire::join_reply>, inbound<wire::probe>, inbound<wire::snapshot>,
           inbound<wire::seed_query>, refusal>
      joiner{};
  receiver<inbound<wire::join_reply>, inbound<wire::versions>> founder{};
  /// The founder of a process that is in no cluster, else its merge detector.
  receiver<inbound<wire::seed_query>, inbound<wire::seed_answer>> seed_answerer{};
  receiver<inbound<wire::server_query>, inbound<wire::server_answer>, inbound<wire::snapshot>>
      server_joiner{};
  receiver<inbound<wire::server_query>, inbound<wire::ack>> server_admission{};
  receiver<inbound<wire::ack>, inbound<wire::suspects>, inbound<wire::relay>, inbound<wire::hint>>
      observer{};
  receiver<inbound<wire::relay>> probe_relay{};
  receiver<inbound<wire::join_request>, inbound<wire::ack>> admission{};
  receiver<inbound<wire::ack>, refusal> roll_caller{};
  receiver<inbound<wire::ack>> leave_checker{};
  receiver<inbound<wire::seed_answer>, later_epoch_seen> reform_checker{};
  receiver<inbound<wire::probe>> watch{};
  receiver<inbound<wire::ack>> view_confirmer{};
  receiver<inbound<wire::alerts>, difference_seen> broadcaster{};
  receiver<inbound<wire::votes>, difference_seen> voter{};
  receiver<inbound<prepare>, inbound<promise>, inbound<accept>, inbound<accepted>, inbound<outbid>>
      fallback{};
  receiver<inbound<wire::fetch>, earlier_epoch_seen> decision_broadcaster{};
  receiver<later_epoch_seen, inbound<wire::decisions>, inbound<wire::snapshot>,
           inbound<wire::evicted>>
      decision_fetcher{};
  receiver<inbound<wire::fetch>> client_feeder{};
  /// A client has this one and no other.
  receiver<inbound<wire::seed_answer>, inbound<wire::decisions>, inbound<wire::snapshot>>
      view_follower{};
};

/// These outlive every incarnation. The first two are null without a cluster key, and the last is
/// null for a server or a client.
struct lasting_routes {
  receiver<inbound<wire::key_order>> holder;
  receiver<inbound<wire::key_report>> rotation;
  receiver<inbound<wire::broadcast>, inbound<wire::receipt>, inbound<wire::ack>> exchange;
};

/// Hands each packet to the actor whose job it is. An actor that lives for one configuration gets
/// only packets of that lineage and epoch; those that come too early wait here.
using dispatcher = receiver<routes, arrival, refusal, wake>;

dispatcher spawn_dispatcher(caf::actor_system& system, const context_ptr& shared,
                            lasting_routes lasting);

} // namespace rapid::detail
