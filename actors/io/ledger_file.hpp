#pragma once

#include <mutex>

#include "actors/io/context.hpp"
#include "messages/stored.hpp"

namespace rapid::detail {

/// A server's id, configuration and votes, in its state folder. Any thread may call it.
class ledger_file final : public ledger, public std::enable_shared_from_this<ledger_file> {
public:
  /// Reads the file, or writes one with a new id.
  /// @throws std::runtime_error if neither can be done, or the file is another server's
  explicit ledger_file(context_ptr shared);

  member server() const;

  /// Null until the server has had a seat.
  configuration_ptr config() const;

  voting_record inherited() const override;

  /// Takes a configuration. From then on no earlier `open_votes` can write, so an actor that has
  /// outlived its configuration cannot vote.
  bool write(const durable_state& state) override;

  /// The ledger for the votes in the stored configuration.
  std::shared_ptr<ledger> open_votes();

private:
  class votes_ledger;

  bool keep(std::uint64_t generation, const voting_record& votes);
  bool save(const stored::ledger& next);

  context_ptr context_;
  mutable std::mutex mutex_;
  stored::ledger content_;
  std::uint64_t generation_ = 0;
};

} // namespace rapid::detail
