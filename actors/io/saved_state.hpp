#pragma once

#include "actors/io/context.hpp"
#include "messages/seal.hpp"
#include "messages/stored.hpp"

/// What a member remembers across restarts. With no state folder, that is nothing.
namespace rapid::detail {

inline constexpr std::size_t max_remembered_peers = 64;

/// A damaged file is reported and set aside.
/// @throws std::runtime_error if the file cannot be read, or a later release wrote it
stored::peers load_peers(context& shared);

/// The rotated keys, unless the configured ones have changed since: then those.
/// @throws std::runtime_error likewise
keyring load_keys(context& shared);

/// Null if there is none. With a damaged one, a server is as one that has lost its folder.
/// @throws std::runtime_error likewise
std::optional<stored::ledger> load_ledger(context& shared);

/// A failure is logged.
void save_peers(const context_ptr& shared, const configuration& config,
                wire::lineage_list lineages);

/// @pre there is a state folder
void save_keys(context& shared, const keyring& configured, const keyring& keys,
               storage::save_handler handler);

} // namespace rapid::detail
