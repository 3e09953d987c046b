#include "rapid/join.hpp"

#include <mutex>
#include <optional>
#include <thread>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/scoped_actor.hpp>

#include "actors/platform/logger.hpp"
#include "actors/runtime/caf_config.hpp"
#include "actors/runtime/messaging.hpp"
#include "actors/runtime/replay_group.hpp"
#include "rapid/membership.hpp"

namespace rapid {

struct session::parts {
  parts() = default;
  parts(const parts&) = delete;
  parts& operator=(const parts&) = delete;
  ~parts() { leave(); }

  void leave() {
    if (!caller.joinable())
      return;
    detail::tell(node->actor(), rapid::leave{});
    caller.join();
  }

  /// The callback has a thread of its own, so that it cannot hold up the protocol.
  void start(view_callback callback, std::shared_ptr<spdlog::logger> logger) {
    auto inbox = std::make_shared<caf::scoped_actor>(system);
    detail::follow(inbox->ptr(), *node);
    (*inbox)->monitor(node->actor());
    caller = std::thread{[this, inbox, callback = std::move(callback), logger = std::move(logger)] {
      auto running = true;
      (*inbox)->receive_while(running)(
          [&](const view_change& change) {
            try {
              callback(change);
            } catch (const std::exception& problem) {
              detail::logger{logger}.error(std::string{"the view callback threw: "}
                                           + problem.what());
            } catch (...) {
              detail::logger{logger}.error("the view callback threw");
            }
          },
          [&](const rapid::status& latest) {
            const std::lock_guard lock{mutex};
            last_status = latest;
          },
          detail::when_down([&](const auto&...) { running = false; }));
    }};
  }

  detail::frugal_config config;
  caf::actor_system system{config};
  std::optional<membership> node;
  std::thread caller;
  std::mutex mutex;
  rapid::status last_status;
};

session::session(std::unique_ptr<parts> made) noexcept : parts_(std::move(made)) {}
session::session(session&& other) noexcept = default;
session& session::operator=(session&& other) noexcept = default;
session::~session() = default;

void session::leave() {
  parts_->leave();
}

status session::status() const {
  rapid::status result;
  caf::scoped_actor self{parts_->system};
  detail::ask_and_wait(
      self, parts_->node->actor(), std::chrono::seconds{10}, get_status{},
      [&](const rapid::status& current) { result = current; },
      [&](const caf::error&) {
        const std::lock_guard lock{parts_->mutex};
        result = parts_->last_status;
      });
  return result;
}

address session::address() const {
  return parts_->node->address();
}

caf::expected<session> join(std::string address, std::vector<std::string> seeds,
                            view_callback callback) {
  return join({.bind = std::move(address), .seeds = std::move(seeds)}, std::move(callback));
}

caf::expected<session> join(options given, view_callback callback) {
  if (!callback)
    return make_error(errc::invalid_option, "invalid callback: it is empty");
  if (!given.logger)
    given.logger = detail::logger::standard_error();
  auto made = std::make_unique<session::parts>();
  auto node = spawn_membership(made->system, given);
  if (!node)
    return node.error();
  made->node = *node;
  made->start(std::move(callback), given.logger);
  return session{std::move(made)};
}

} // namespace rapid
