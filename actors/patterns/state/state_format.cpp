#include "actors/patterns/state/state_format.hpp"

#include "actors/runtime/state_bytes.hpp"

namespace rapid::detail {

state_format::state_format(const state_type* type, const patterns::host_options& given)
    : type_(type), version_(given.version) {
  for (const auto& each : given.migrations)
    if (!migrations_.emplace(each.from_, each).second)
      throw std::invalid_argument{"there are two migrations from version "
                                  + std::to_string(each.from_)};
  for (const auto& [from, each] : migrations_) {
    auto title = "the migration from version " + std::to_string(from);
    if (type_ == nullptr || from >= version_)
      throw std::invalid_argument{title + " leads to no state of version "
                                  + std::to_string(version_) + " or below; raise the version"};
    auto next = migrations_.find(from + 1);
    if (from + 1 < version_ && next == migrations_.end())
      throw std::invalid_argument{title + " has none from version " + std::to_string(from + 1)
                                  + " after it"};
    if (*each.after_->id != *(from + 1 == version_ ? type_ : next->second.before_)->id)
      throw std::invalid_argument{title + " does not return the type of version "
                                  + std::to_string(from + 1)};
  }
}

std::shared_ptr<void> state_format::read(caf::actor_system& system, const record& kept) const {
  if (!kept.state)
    return type_ == nullptr ? nullptr : type_->make();
  if (type_ == nullptr)
    throw std::runtime_error{"this host's function takes no state"};
  if (kept.version == version_)
    return read_state(system, *type_, *kept.state);
  auto step = migrations_.find(kept.version);
  if (step == migrations_.end())
    throw std::runtime_error{
        "it has version " + std::to_string(kept.version) + ", and this host has "
        + std::to_string(version_)
        + (kept.version > version_ ? "; upgrade the host" : " and no migration from it")};
  auto state = read_state(system, *step->second.before_, *kept.state);
  for (; step != migrations_.end(); ++step)
    state = step->second.convert_(state.get());
  return state;
}

std::string state_format::write(caf::actor_system& system, void* state) const {
  return type_ == nullptr ? std::string{} : write_state(system, *type_, state);
}

} // namespace rapid::detail
