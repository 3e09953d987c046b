#pragma once

#include <variant>

#include "rapid/address.hpp"

#include "messages/seal.hpp"

/// What a member keeps across restarts. `stored.proto` documents the format.
namespace rapid::detail::stored {

enum class problem { damaged, newer_version };

struct peers {
  std::string cluster;
  std::vector<address> addresses;
};

struct keys {
  std::vector<std::uint64_t> configured;
  keyring rotated;
};

std::string encode(const peers& content);
std::string encode(const keys& content);

/// Safe on any bytes.
std::variant<peers, problem> decode_peers(std::string_view file);
std::variant<keys, problem> decode_keys(std::string_view file);

} // namespace rapid::detail::stored
