#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "topology/address_text.hpp"

namespace rapid::detail {

struct lookup_result {
  /// Sorted, so IPv4 comes first.
  std::vector<address> addresses;
  std::string error;
};

/// Asks the system's resolver for every record of a name. Blocks.
lookup_result look_up(const host_and_port& name);

struct interface_address {
  std::string interface;
  address where;

  /// By the names that Docker, Podman, LXC, libvirt and Kubernetes give theirs.
  bool is_on_container_bridge() const;
};

/// The addresses of this host's interfaces that are up, each with `port`, in order.
std::vector<interface_address> interface_addresses(std::uint16_t port);

/// The address that the kernel would send from, with the port of `bound`. It sends nothing.
std::optional<address> source_towards(const address& to, const address& bound);

/// An address that should be bound is not this host's, or not yet.
struct host_not_ready : std::runtime_error {
  using runtime_error::runtime_error;
};

/// RFC 1918, RFC 6598 or a unique local IPv6 address.
bool is_private(const address& where) noexcept;

} // namespace rapid::detail
