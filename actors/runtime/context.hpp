#pragma once

#include <memory>

#include "actors/runtime/counters.hpp"
#include "actors/runtime/host.hpp"
#include "actors/runtime/journal.hpp"
#include "actors/runtime/ledger.hpp"
#include "actors/runtime/settings.hpp"
#include "actors/runtime/storage.hpp"
#include "actors/transport/switchboard.hpp"

namespace rapid::detail {

/// What all the actors of one member are given. It holds no state of the protocol.
struct context {
  context(settings given, std::shared_ptr<host> place, std::shared_ptr<counters> totals,
          std::shared_ptr<spdlog::logger> logger, std::shared_ptr<transport> network,
          std::shared_ptr<storage> folder)
      : options(std::move(given)), machine(std::move(place)), count(std::move(totals)),
        disk(std::move(folder)), log(std::move(logger)),
        wire(options, std::move(network), *machine, *count, log) {}

  const settings options;
  const std::shared_ptr<host> machine;
  const std::shared_ptr<counters> count;
  /// Null if there is no state folder.
  const std::shared_ptr<storage> disk;
  journal log;
  switchboard wire;
};

using context_ptr = std::shared_ptr<context>;

/// A process's place in one configuration.
struct seat {
  configuration_ptr config;
  /// Among the members. A server has `no_index`.
  member_index me = 0;
  /// Among the voters. A member that has an ensemble has `no_index`.
  member_index voter = 0;
  std::shared_ptr<ledger> book{};
};

} // namespace rapid::detail
