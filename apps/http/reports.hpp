#pragma once

#include <rapid/diagnostics.hpp>
#include <rapid/keys.hpp>

#include "actors/membership/member_services.hpp"
#include "http/event_json.hpp"

namespace rapid::web {

/// A member without its tags.
json brief_of(const member& who);
json briefs_of(const std::vector<member>& list);

/// Observers, subjects, pending alerts, servers, and those who are missing from a quorum.
json edges_report(const diagnostics& seen);

/// Singletons, entities by member, and this process's links.
json patterns_report(const detail::pattern_report& seen);

json query_report(const query_result& result);

json keys_report(const key_census& census);

/// For Prometheus: each member that has all of `filters`, at its tag `metrics-port` or else `port`.
json targets_report(const view& current, const std::vector<std::string>& filters,
                    std::uint16_t port);

} // namespace rapid::web
