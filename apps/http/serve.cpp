#include <caf/actor_system.hpp>
#include <caf/event_based_actor.hpp>

#include "http/api.hpp"
#include "http/event_json.hpp"
#include "rapid/http.hpp"

namespace rapid::http {

namespace {

/// Passes views and states on to the API, and stops that when the member ends.
caf::behavior feed_api(caf::event_based_actor* self, const membership& member,
                       const std::shared_ptr<web::api>& api, const web::tag_keeper& tags) {
  member.statuses().join(self);
  member.views().join(self);
  member.events().join(self);
  self->monitor(member.actor());
  // A monitor holds no reference, and the groups let go before the member has answered a leave. So
  // the handler keeps this actor alive.
  self->set_down_handler([self, api, tags, kept = caf::actor{self}](const caf::down_msg&) {
    caf::anon_send_exit(tags, caf::exit_reason::user_shutdown);
    // To stop is to wait for the answers under way, which need CAF's workers.
    self->system().spawn<caf::detached>([api] { api->stop(); });
    self->quit();
  });
  return {[api](const view_change& change) { api->publish(change); },
          [api](const user_event& event) { api->publish(event); },
          [api, events = std::make_shared<web::status_events>()](const status& latest) {
            api->publish(latest, events->next(latest.state));
          }};
}

} // namespace

caf::expected<std::string> serve(const membership& member, const options& given) {
  try {
    auto api = std::make_shared<web::api>(web::parse_http_address(given.bind), given.token,
                                          "set options::token");
    auto& system = member.actor().home_system();
    auto tags = web::spawn_tag_keeper(system, member);
    auto url = api->url();
    api->start({member, tags});
    system.spawn(feed_api, member, api, tags);
    return url;
  } catch (const std::invalid_argument& problem) {
    return make_error(errc::invalid_option, problem.what());
  } catch (const std::runtime_error& problem) {
    return make_error(errc::cannot_start, problem.what());
  }
}

} // namespace rapid::http
