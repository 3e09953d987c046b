#include "actors/runtime/caf_config.hpp"

#if CAF_MAJOR_VERSION >= 1
// CAF 1.x makes the id random by itself.
void rapid::detail::randomize_node_id(caf::actor_system_config&) {}
#else
#include <random>
#include <unistd.h>

#include <caf/actor_system.hpp>
#include <caf/group.hpp>
#include <caf/group_module.hpp>
#include <caf/thread_hook.hpp>

namespace rapid::detail {

namespace {

using system_slot = std::shared_ptr<caf::actor_system*>;

struct system_catcher final : caf::thread_hook {
  explicit system_catcher(system_slot to) : slot(std::move(to)) {}

  void init(caf::actor_system& system) override { *slot = &system; }
  void thread_started() override {}
  void thread_terminates() override {}

  system_slot slot;
};

struct empty_group_module final : caf::group_module {
  explicit empty_group_module(caf::actor_system& system) : group_module(system, "rapid.node_id") {}

  void stop() override {}
  caf::expected<caf::group> get(const std::string&) override { return caf::sec::invalid_argument; }
  caf::error load(caf::deserializer&, caf::group&) override { return caf::sec::invalid_argument; }
};

} // namespace

// CAF has no way to set the id. The factories of group modules are the only code of ours that runs
// after the I/O module has chosen it, and before the first actor has copied it.
void randomize_node_id(caf::actor_system_config& config) {
  auto slot = std::make_shared<caf::actor_system*>();
  config.add_thread_hook<system_catcher>(slot);
  config.group_module_factories.emplace_back([slot]() -> caf::group_module* {
    auto& system = **slot;
    if (system.has_middleman() && system.node()) {
      caf::node_id::default_data::host_id_type host{};
      std::random_device source;
      for (auto& byte : host)
        byte = static_cast<std::uint8_t>(source());
      const_cast<caf::node_id&>(system.node()) =
          caf::make_node_id(static_cast<std::uint32_t>(getpid()), host);
    }
    return new empty_group_module{system};
  });
}

} // namespace rapid::detail
#endif
