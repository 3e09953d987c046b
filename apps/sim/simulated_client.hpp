#pragma once

#include "apps/sim/simulated_cluster.hpp"

namespace rapid::sim {

/// A client of a simulated cluster. The cluster's checker sees its views.
class simulated_client {
public:
  /// `host` must be none of the cluster's.
  simulated_client(simulated_cluster& cluster, std::size_t host,
                   std::vector<detail::host_and_port> seeds);
  simulated_client(const simulated_client&) = delete;
  simulated_client& operator=(const simulated_client&) = delete;
  ~simulated_client() { crash(); }

  void crash() const;

  const rapid::view& view() const noexcept { return seen_->view; }
  const rapid::status& status() const noexcept { return seen_->status; }

  const std::shared_ptr<detail::simulated_process> process;
  const std::shared_ptr<detail::counters> count = std::make_shared<detail::counters>();
  const membership member;

private:
  struct seen {
    rapid::view view;
    rapid::status status;
  };

  membership start(simulated_cluster& cluster, std::vector<detail::host_and_port> seeds) const;

  std::shared_ptr<seen> seen_ = std::make_shared<seen>();
};

} // namespace rapid::sim
