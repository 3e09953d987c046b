#pragma once

#include <map>

#include "consensus/state/record.hpp"
#include "rapid/host_options.hpp"

namespace rapid::detail {

/// How one hosted name's state is written, and how each of its versions is read.
class state_format {
public:
  /// `type` is null for instances that have no state.
  /// @throws std::invalid_argument if the migrations do not lead to that type and version
  state_format(const state_type* type, const patterns::host_options& given);

  std::uint32_t version() const noexcept { return version_; }

  /// A fresh state if the record has none, and null without a type. Throws what it cannot read.
  std::shared_ptr<void> read(caf::actor_system& system, const record& kept) const;

  /// Empty without a type.
  std::string write(caf::actor_system& system, void* state) const;

private:
  const state_type* type_;
  std::uint32_t version_;
  std::map<std::uint32_t, patterns::migration> migrations_;
};

} // namespace rapid::detail
