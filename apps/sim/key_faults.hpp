#pragma once

#include "apps/sim/simulated_cluster.hpp"

namespace rapid::sim {

/// The same number gives the same key.
inline detail::cluster_key numbered_key(std::uint64_t number) {
  return {{static_cast<std::uint8_t>(number)}};
}

/// Careless operators: they take any step with any key, on several members at once, over links that
/// lose and repeat. The steps that would cut a member off must be refused, so nobody may be
/// removed.
inline void rotate_keys_at_random(simulated_cluster& cluster, duration span) {
  using namespace std::chrono_literals;
  auto& random = cluster.time.random();
  auto all = cluster.running();
  cluster.note("operators juggle keys");
  cluster.protect(all);
  cluster.network.add(
      {.applies = links(all, all), .loss = 0.05, .duplication = 0.2, .jitter = 50ms});
  for (auto end = cluster.time.now() + span; cluster.time.now() < end;) {
    auto step = random.pick(std::vector{key_step::install, key_step::use, key_step::remove});
    auto host = random.pick(all);
    cluster.manage_keys(host, {step, to_base64(numbered_key(random.below(3)))});
    cluster.time.run_for(random.within(random.chance(0.3) ? 50ms : 3000ms));
  }
}

} // namespace rapid::sim
