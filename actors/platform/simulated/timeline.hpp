#pragma once

#include <functional>
#include <vector>

#include <caf/actor_system.hpp>

#include "consensus/protocol/timing.hpp"
#include "topology/random_source.hpp"

namespace caf {
class scheduled_actor;
} // namespace caf

namespace rapid::detail {

class stepped_system;

/// An actor system with no threads, and the events that drive its virtual clock. All
/// of it runs on the calling thread, and the seed alone decides the order of everything.
class timeline {
public:
  /// Events happen on whole ticks, so that some fall together and their actors interleave.
  static constexpr std::chrono::microseconds tick{50};

  /// The actors know the message types of `model`.
  explicit timeline(std::uint64_t seed, const caf::actor_system_config* model = nullptr);
  timeline(const timeline&) = delete;
  timeline& operator=(const timeline&) = delete;
  ~timeline();

  caf::actor_system& system() noexcept;
  random_source& random() noexcept { return random_; }
  instant now() const;

  void at(instant when, std::function<void()> event);
  void after(duration wait, std::function<void()> event) { at(now() + wait, std::move(event)); }

  /// Runs actors until none has a message, without time passing.
  void settle();

  void run_for(duration span);

  /// Runs until `done` holds, which is checked every `step`. Returns false after `limit`.
  bool run_until(const std::function<bool()>& done, duration limit,
                 duration step = std::chrono::milliseconds{10});

  /// Shows `watcher` each actor that is about to run.
  void watch_actors(std::function<void(caf::scheduled_actor&)> watcher) {
    watcher_ = std::move(watcher);
  }

  /// Forgets all that was to happen.
  void clear();

private:
  struct entry {
    instant when;
    std::uint64_t order;
    std::uint32_t slot;
    bool operator>(const entry& other) const {
      return std::tie(when, order) > std::tie(other.when, other.order);
    }
  };

  instant next_event() const;

  std::unique_ptr<stepped_system> actors_;
  random_source random_;
  std::vector<entry> heap_;
  std::vector<std::function<void()>> events_;
  std::vector<std::uint32_t> free_slots_;
  std::uint64_t next_order_ = 0;
  std::function<void(caf::scheduled_actor&)> watcher_;
};

} // namespace rapid::detail
