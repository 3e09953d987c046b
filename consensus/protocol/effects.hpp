#pragma once

#include <any>

#include "consensus/protocol/counter.hpp"
#include "consensus/protocol/events.hpp"
#include "topology/address_text.hpp"

namespace rapid::detail {

/// A packet that is too large for a datagram goes on a stream, whatever `via` says.
struct send_packet {
  std::vector<address> to;
  wire::header head;
  wire::body body;
  wire::channel via = wire::channel::datagram;
};

/// The probe carries the epoch and the digests that this process has when it is sent.
struct send_probe {
  member target;
  std::uint32_t nonce = 0;
  wire::probe_purpose purpose = wire::probe_purpose::edge;
  wire::channel via = wire::channel::datagram;
};

/// Sets one of the digests that probes carry, unless the process has moved on from `head`.
struct set_digest {
  wire::header head;
  std::uint32_t wire::digests::*which = nullptr;
  std::uint32_t digest = 0;
};

/// From now on, this voter's answers do not confirm the configuration of `head`. It comes before
/// any vote for a change, so that every quorum which confirms meets the one that decides: no lease
/// is renewed after a decision.
struct stop_confirming {
  wire::header head;
};

/// The answer comes as a `resolution`.
struct resolve_name {
  host_and_port name;
};

/// The answer comes as an `examination`.
struct examine_seed {
  wire::seed_query query;
};

/// A value for another role of this process. The wiring picks the receiver by the value's type.
struct notify {
  std::any notice;
};

struct set_timer {
  instant due;
  /// Nothing that was asked for before is wanted any more.
  bool replaces = false;
};

struct add_count {
  counter which;
  std::uint64_t amount = 1;
};

enum class severity { debug, info, warn, error };

struct write_log {
  severity level = severity::debug;
  std::string text;
  /// A literal. If it is set, lines on that topic are limited in rate.
  std::string_view topic{};
};

using effect = std::variant<send_packet, send_probe, set_digest, stop_confirming, resolve_name,
                            examine_seed, notify, set_timer, add_count, write_log>;

/// What a server keeps on disk: its votes, or the configuration that it is about to act in.
using durable_state = std::variant<voting_record, configuration_ptr>;

/// All that a machine wants done after one event.
struct effects {
  /// What the packets and notices below rest on. `write_ahead` enforces that.
  std::optional<durable_state> persist;
  /// In order.
  std::vector<effect> then;
};

} // namespace rapid::detail
