#pragma once

#include <memory>

#include "actors/io/packet_io.hpp"
#include "actors/platform/counters.hpp"
#include "actors/platform/host.hpp"
#include "actors/platform/ledger.hpp"
#include "actors/platform/logger.hpp"
#include "actors/platform/storage.hpp"
#include "consensus/protocol/settings.hpp"

namespace rapid::detail {

/// What all the actors of one member are given. It holds no state of the protocol.
struct context {
  context(settings given, std::shared_ptr<host> place, std::shared_ptr<counters> totals,
          std::shared_ptr<spdlog::logger> sink, std::shared_ptr<transport> network,
          std::shared_ptr<storage> folder)
      : options(std::move(given)), platform(std::move(place)), count(std::move(totals)),
        disk(std::move(folder)), log(std::move(sink)),
        packets(options, std::move(network), *platform, *count, log) {}

  const settings options;
  const std::shared_ptr<host> platform;
  const std::shared_ptr<counters> count;
  /// Null if there is no state folder.
  const std::shared_ptr<storage> disk;
  logger log;
  packet_io packets;
};

using context_ptr = std::shared_ptr<context>;

} // namespace rapid::detail
