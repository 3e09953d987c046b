#include "consensus/keys/key_edit.hpp"

#include <algorithm>

namespace rapid::detail {

std::vector<std::uint64_t> fingerprints(const keyring& keys) {
  std::vector<std::uint64_t> result;
  for (const auto& key : keys)
    result.push_back(key.fingerprint());
  return result;
}

keyring keys_after_edit(const std::vector<std::uint64_t>& configured, const keyring& held,
                        const keyring& edited) {
  if (configured.empty() || held.empty() || edited.empty())
    return edited;
  if (fingerprints(edited) == configured)
    return held;
  keyring result{edited.front().fingerprint() == configured.front() ? held.front()
                                                                    : edited.front()};
  for (const auto& key : edited) {
    auto was_removed =
        std::ranges::count(configured, key.fingerprint()) > 0 && std::ranges::count(held, key) == 0;
    if (!was_removed && key != result.front() && result.size() < max_keys)
      result.push_back(key);
  }
  return result;
}

} // namespace rapid::detail
