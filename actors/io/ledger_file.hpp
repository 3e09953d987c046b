#pragma once

#include <mutex>

#include "actors/io/context.hpp"
#include "messages/stored.hpp"

namespace rapid::detail {

/// A server's id, configuration and votes, in its state folder. Any thread may call it.
class ledger_file : public std::enable_shared_from_this<ledger_file> {
public:
  /// Reads the file, or writes one with a new id.
  /// @throws std::runtime_error if neither can be done, or the file is another server's
  explicit ledger_file(context_ptr shared);

  member server() const;

  /// Null until the server has had a seat.
  configuration_ptr config() const;

  /// Makes `config` the stored one, and gives its ledger. Any earlier ledger keeps nothing from now
  /// on, so an actor that outlives its turn cannot vote. Null if the file cannot be written.
  std::shared_ptr<ledger> store_configuration(const configuration_ptr& config);

private:
  class page;

  bool keep(std::uint64_t turn, const voting_record& votes);
  bool write(const stored::ledger& next);

  context_ptr context_;
  mutable std::mutex mutex_;
  stored::ledger content_;
  std::uint64_t turn_ = 0;
};

} // namespace rapid::detail
