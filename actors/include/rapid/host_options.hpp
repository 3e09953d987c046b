#pragma once

#include <chrono>
#include <functional>
#include <vector>

#include "rapid/detail/state_type.hpp"
#include "rapid/store.hpp"

namespace rapid::detail {
class state_format;
} // namespace rapid::detail

namespace rapid::patterns {

/// Turns the state of one version into that of the next.
class migration {
public:
  /// `convert` takes the type of version `from`, and returns that of `from + 1`. It may throw.
  template <class Function>
  migration(std::uint32_t from, Function convert) : from_(from) {
    set(std::function{std::move(convert)});
  }

private:
  friend class detail::state_format;

  template <class After, class Argument>
  void set(std::function<After(Argument)> convert) {
    using before = std::remove_cvref_t<Argument>;
    before_ = &detail::state_type_of<before>;
    after_ = &detail::state_type_of<After>;
    convert_ = [convert](void* old) -> std::shared_ptr<void> {
      return std::make_shared<After>(convert(std::forward<Argument>(*static_cast<before*>(old))));
    };
  }

  std::uint32_t from_;
  const detail::state_type* before_ = nullptr;
  const detail::state_type* after_ = nullptr;
  std::function<std::shared_ptr<void>(void*)> convert_;
};

/// For one hosted name. Set fields by name: later releases add more at the end.
struct host_options {
  /// Selects the members.
  std::string tag{};
  /// After so long without a message, an entity stops. Its state is kept.
  std::chrono::nanoseconds idle = std::chrono::minutes{10};
  /// Where state and reminders last. All hosts of a name must use the same database. With none,
  /// they stay in memory, and go along in graceful moves.
  std::shared_ptr<patterns::store> store{};
  /// Raise it whenever the state's type changes in what it serializes.
  std::uint32_t version = 1;
  /// From each earlier version that may still be stored.
  std::vector<migration> migrations{};
  /// For `life_cycle::on_load`. After it, the start has failed.
  std::chrono::nanoseconds load_timeout = std::chrono::seconds{10};
  /// For one transaction of the store. After it, its callers get `errc::store_failed`.
  std::chrono::nanoseconds store_timeout = std::chrono::seconds{5};
};

} // namespace rapid::patterns
