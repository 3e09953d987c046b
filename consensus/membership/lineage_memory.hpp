#pragma once

#include "consensus/protocol/wire.hpp"

namespace rapid::detail {

// A remembered address may have passed to an unrelated cluster of the same name. So each process
// remembers the lineages that it has been in, and two are related if they remember the same one.

/// `known`, with the lineage of `config` and its origin in front.
inline wire::lineage_list with_lineage_of(const configuration& config, wire::lineage_list known) {
  auto put_first = [&known](const lineage_id& id) {
    std::erase(known, wire::abbreviate(id));
    known.insert(known.begin(), wire::abbreviate(id));
  };
  if (config.data().origin)
    put_first(config.data().origin->lineage);
  put_first(config.lineage());
  known.resize(std::min(known.size(), wire::max_remembered_lineages));
  return known;
}

/// A member of release 0.1.0 tells only its current lineage.
inline bool is_related(const wire::lineage_list& ours, const wire::seed_answer& theirs) {
  return std::ranges::find_first_of(ours, theirs.lineages) != ours.end()
         || (theirs.cluster
             && std::ranges::count(ours, wire::abbreviate(theirs.cluster->lineage)) > 0);
}

} // namespace rapid::detail
