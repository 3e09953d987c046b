#pragma once

#include "actors/platform/simulated/simulated_connections.hpp"
#include "actors/runtime/link_carrier.hpp"

namespace rapid::detail {

/// Gives each simulated process a carrier for its patterns. All their actors are in one actor
/// system, so this remembers which process each belongs to.
class simulated_links : public std::enable_shared_from_this<simulated_links> {
public:
  enum class fidelity {
    /// Messages are serialized, and travel on `connections`.
    full,
    /// They are handed over at once and as they are, whatever the faults.
    none,
  };

  simulated_links(timeline& time, simulated_network& network, fidelity how)
      : connections(time, network), time_(time), how_(how) {}

  std::shared_ptr<link_carrier> carrier_for(const std::shared_ptr<simulated_process>& process);

  /// Lets go of the messages that never arrived. Their actors must not outlive the actor system.
  void clear() { parcels_.clear(); }

  simulated_connections connections;
  /// The frames of each address, without CAF's headers.
  std::map<address, std::uint64_t> bytes_sent;

private:
  class carrier;
  class direct_carrier;
  class faithful_carrier;

  timeline& time_;
  fidelity how_;
  std::map<simulated_connections::station, caf::actor_addr> ports_;
  std::map<caf::actor_id, simulated_connections::station> homes_;
  std::map<std::uint64_t, caf::message> parcels_; // With no fidelity, what stands for bytes.
  std::uint64_t last_parcel_ = 0;
};

} // namespace rapid::detail
