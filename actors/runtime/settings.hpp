#pragma once

#include <string>
#include <vector>

#include "consensus/timing.hpp"
#include "messages/seal.hpp"
#include "rapid/member.hpp"
#include "topology/address_text.hpp"
#include "topology/marks.hpp"

namespace rapid::detail {

/// A member's options, checked and parsed.
struct settings {
  /// The advertised address.
  address self{};
  std::vector<host_and_port> seeds{};
  std::string name{};
  tag_map tags{};
  std::string cluster = "default";
  detail::marks marks{};
  timing times{};
  bool rejoin = true;
  std::size_t expect = 0;
  /// Zero for never.
  duration reform_after{};
  /// As configured. A rotation changes those of the `key_holder`.
  keyring keys{};
  /// How many decisions are kept for members that missed them.
  std::size_t history_length = 64;
};

} // namespace rapid::detail
