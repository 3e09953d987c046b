#pragma once

#include "actors/patterns/calling/proxy.hpp"

namespace rapid::detail {

/// A proxy for a singleton, or for entities. The calls for one key keep their order, also when it
/// moves.
caf::actor spawn_hosted_proxy(const link_pool_ptr& links, hosted_name what, actor_interface wanted,
                              patterns::proxy_options options);

/// Takes the plain requests of members of release 0.1.0 for this member's instances of that name.
/// It answers `not_here` for those that it cannot hand on.
caf::actor spawn_old_callers_proxy(const link_pool_ptr& links, const hosted_name& what);

/// Why a placement has no candidate: `unknown_name` if some members might yet host the name.
std::pair<errc, std::string> explain_no_host(const view& current, const std::string& tag);

} // namespace rapid::detail
