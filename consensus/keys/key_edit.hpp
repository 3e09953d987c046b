#pragma once

#include "consensus/protocol/cluster_key.hpp"

namespace rapid::detail {

std::vector<std::uint64_t> fingerprints(const keyring& keys);

/// The keys to hold once those `configured` have been edited into `edited`, where rotations have
/// made `held` of them meanwhile. A key file often lags behind a rotation, and to undo that would
/// cut the member off. So the primary stays unless the edit puts another key first, and a key that
/// a rotation removed stays out unless it is that one.
keyring keys_after_edit(const std::vector<std::uint64_t>& configured, const keyring& held,
                        const keyring& edited);

} // namespace rapid::detail
