#pragma once

#include "actors/platform/simulated/simulated_process.hpp"
#include "apps/sim/pattern_checker.hpp"
#include "rapid/patterns.hpp"

namespace rapid::sim {

/// An application on one simulated process, which tells a `pattern_checker` all that it sees. Its
/// instances work all the time, and not only on requests.
class checked_application {
public:
  /// How long an instance takes, asked anew each time.
  struct pace {
    std::function<detail::duration()> answer = [] { return detail::duration{}; };
    std::function<detail::duration(const std::string& key)> stop = [](const auto&) {
      return detail::duration{};
    };
    detail::duration idle = std::chrono::minutes{10};
  };

  /// What has come of its requests.
  struct tally {
    std::size_t answered = 0;
    std::size_t failed = 0;
    caf::error last_error;
  };

  checked_application(const membership& member, std::shared_ptr<detail::simulated_process> process,
                      std::shared_ptr<pattern_checker> check, const patterns::options& given = {});

  /// Hosts the singleton `one` and the entities `many`.
  void host(const pace& speed) const;

  /// Sends a request to that entity, or with no key to the singleton.
  void call(const std::string& key) const;

  bool is_running() const { return process_->is_running(); }
  bool has_open_requests() const { return check_->has_open_requests(caller_.id()); }
  const tally& results() const noexcept { return *results_; }
  const patterns::node& node() const noexcept { return node_; }
  detail::simulated_process& process() const noexcept { return *process_; }

private:
  std::shared_ptr<detail::simulated_process> process_;
  std::shared_ptr<pattern_checker> check_;
  patterns::node node_;
  std::shared_ptr<tally> results_ = std::make_shared<tally>();
  caf::actor caller_;
};

} // namespace rapid::sim
