#pragma once

#include <variant>

#include "rapid/address.hpp"

#include "consensus/protocol/cluster_key.hpp"
#include "consensus/protocol/paxos_messages.hpp"
#include "consensus/state/record.hpp"
#include "topology/configuration.hpp"

/// What a member keeps across restarts. `stored.proto` documents the format.
namespace rapid::detail::stored {

enum class problem { damaged, newer_version };

struct peers {
  std::string cluster;
  std::vector<address> addresses;
  /// Empty in a file of version 1.
  std::vector<std::uint64_t> lineages{};
};

struct keys {
  std::vector<std::uint64_t> configured;
  keyring rotated;
};

struct ledger {
  std::string cluster;
  member server;
  /// Null until the server has a seat.
  configuration_ptr config{};
  voting_record votes{};
};

std::string encode(const ledger& content);
std::string encode(const peers& content);
std::string encode(const keys& content);
packed_record encode(const record& content);

/// Safe on any bytes.
std::variant<peers, problem> decode_peers(std::string_view file);
std::variant<keys, problem> decode_keys(std::string_view file);
std::variant<ledger, problem> decode_ledger(std::string_view file);
std::variant<record, problem> decode_record(std::string_view bytes);

} // namespace rapid::detail::stored
