#pragma once

#include <chrono>
#include <functional>

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>

namespace rapid::web {

/// Longer than a leave or a step of a key rotation takes at the longest probe interval.
inline constexpr std::chrono::minutes request_timeout{5};

/// Sends a request from outside the actors. One of the two functions is then called, on CAF's
/// thread.
template <class... Answer, class Handle, class Request>
void ask(const Handle& actor, const Request& request,
         const std::type_identity_t<std::function<void(const Answer&...)>>& answered,
         const std::function<void(const caf::error&)>& failed) {
  const std::function<void(caf::event_based_actor*)> asker = [=](caf::event_based_actor* self) {
    self->request(actor, request_timeout, request)
        .then([answered](const Answer&... answer) { answered(answer...); },
              [failed](const caf::error& error) { failed(error); });
  };
  actor->home_system().spawn(asker);
}

} // namespace rapid::web
