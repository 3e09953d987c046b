#pragma once

#include <map>

#include "topology/configuration.hpp"

namespace rapid::detail {

/// Hands out one copy of each configuration, for as long as anybody holds it. Simulated members
/// share a pool, or ten thousand of them would not fit in memory. Not thread-safe.
class configuration_pool {
public:
  /// @pre `parent.permits(change)`
  configuration_ptr apply(const configuration& parent, const change& change) {
    if (auto known = lookup(parent.id_after(change)))
      return known;
    return keep(parent.apply(change));
  }

  /// Null if no configuration could look like that.
  configuration_ptr restore(const configuration_data& data) {
    if (auto known = lookup(data.id); known && known->data() == data)
      return known;
    return keep(configuration::restore(data));
  }

private:
  configuration_ptr lookup(const config_id& id) const {
    auto found = known_.find(id);
    return found == known_.end() ? nullptr : found->second.lock();
  }

  configuration_ptr keep(configuration_ptr config) {
    std::erase_if(known_, [](const auto& entry) { return entry.second.expired(); });
    if (config)
      known_.emplace(config->id(), config);
    return config;
  }

  std::map<config_id, std::weak_ptr<const configuration>> known_;
};

} // namespace rapid::detail
