#pragma once

#include "actors/platform/simulated/simulated_disk.hpp"
#include "actors/platform/simulated/simulated_process.hpp"

namespace rapid::sim {

/// One process's way to its host's disk. The actors of a crashed process run a little longer, and
/// must write nothing meanwhile.
class process_disk final : public detail::storage {
public:
  process_disk(std::shared_ptr<detail::simulated_disk> disk,
               std::shared_ptr<detail::simulated_process> process)
      : disk_(std::move(disk)), process_(std::move(process)) {}

  std::optional<std::string> load(const std::string& name) override { return disk_->load(name); }
  void set_aside(const std::string& name) override { disk_->set_aside(name); }
  void close() override {}
  std::string path_of(const std::string& name) const override { return name; }

  void save(const std::string& name, std::string bytes, save_handler handler) override {
    if (process_->is_running())
      disk_->save(name, std::move(bytes), std::move(handler));
  }

  std::string save_now(const std::string& name, std::string_view bytes) override {
    if (before_sync)
      before_sync();
    auto error = process_->is_running() ? disk_->save_now(name, bytes) : "the process is dead";
    if (after_sync)
      after_sync();
    return error;
  }

  /// Moments at which to crash.
  std::function<void()> before_sync;
  std::function<void()> after_sync;

private:
  std::shared_ptr<detail::simulated_disk> disk_;
  std::shared_ptr<detail::simulated_process> process_;
};

} // namespace rapid::sim
