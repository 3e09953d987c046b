#pragma once

#include "actors/platform/storage.hpp"

namespace rapid::command {

/// Keeps the member's keys in Serf's keyring file, and all else in `folder`, which may be null.
std::shared_ptr<detail::storage> with_keyring_file(const std::string& path,
                                                   std::shared_ptr<detail::storage> folder);

} // namespace rapid::command
