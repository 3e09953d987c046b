#pragma once

#include <iostream>

#include <caf/typed_event_based_actor.hpp>
#include <rapid/patterns.hpp>

namespace transactions {

using rapid::patterns::fencing_token;

/// Hands out serial numbers, each with the token of the instance that did.
using sequencer = caf::typed_actor<
    rapid::portable::signature<caf::result<fencing_token, std::uint64_t>(caf::get_atom)>>;

/// Stores a write to a row under a serial number.
using data_server =
    caf::typed_actor<rapid::portable::signature<bool(std::string, fencing_token, std::uint64_t)>>;

/// Writes a whole line at once, since several actors print.
inline void say(const std::string& line) {
  std::cout << line + "\n" << std::flush;
}

sequencer::behavior_type run_sequencer(sequencer::pointer self,
                                       const rapid::patterns::instance& own);
data_server::behavior_type run_data_server(data_server::pointer self,
                                           const rapid::membership& member, bool verbose);

/// Runs one transaction after another, with `gap` between them, and reports once a second.
caf::behavior run_client(caf::event_based_actor* self, const rapid::patterns::node& node,
                         caf::timespan gap);

/// The simple detector to compare with. Every member probes every candidate for the sequencer, and
/// complains by a tag if one probe fails. A candidate stands down while anybody complains of it.
caf::behavior run_all_to_all(caf::event_based_actor* self, const rapid::membership& member,
                             const rapid::patterns::node& node);

} // namespace transactions
