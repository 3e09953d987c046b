#include "rapid/status.hpp"

#include <array>

namespace rapid {

std::string to_string(member_state state) {
  constexpr std::array names{"joining", "member", "no-quorum", "evicted", "left"};
  return names.at(static_cast<std::size_t>(state));
}

} // namespace rapid
