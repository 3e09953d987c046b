#pragma once

#include <functional>

#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>

#include "actors/runtime/messaging.hpp"
#include "rapid/error.hpp"

namespace rapid::web {

/// Sends a request from outside the actors. One of the two functions is then called, on CAF's
/// thread. It has no timeout, since CAF keeps that in memory until it is over, even after the
/// answer. Our actors answer or end.
template <class... Answer, class Handle, class Request>
void ask(const Handle& actor, const Request& request,
         const std::type_identity_t<std::function<void(const Answer&...)>>& answered,
         const std::function<void(const caf::error&)>& failed) {
  const std::function<void(caf::event_based_actor*)> asker = [=](caf::event_based_actor* self) {
    self->monitor(actor);
    detail::on_down(self, [self, failed](const auto&...) {
      failed(make_error(errc::unreachable, "the member has ended"));
      self->quit();
    });
    detail::ask(
        self, actor, caf::infinite, request,
        [=](const Answer&... answer) {
          self->demonitor(actor.address());
          answered(answer...);
        },
        [=](const caf::error& error) {
          self->demonitor(actor.address());
          failed(error);
        });
  };
  actor->home_system().spawn(asker);
}

} // namespace rapid::web
