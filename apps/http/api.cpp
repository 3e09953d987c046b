#include "http/api.hpp"

#include <utility>

#include "actors/membership/member_services.hpp"
#include "http/ask.hpp"
#include "http/dashboard_files.hpp"
#include "http/departed_members.hpp"
#include "http/event_feed.hpp"
#include "http/guard.hpp"
#include "http/metrics.hpp"
#include "http/reports.hpp"
#include "http/requests.hpp"
#include "http/view_history.hpp"

namespace rapid::web {
namespace {

using client = http_server::client;

/// So that a flood of requests cannot crowd the protocol out of CAF's thread.
constexpr std::size_t max_questions = 64;
/// Of those, events and queries. They wait for other members, and must leave room for the rest.
constexpr std::size_t max_broadcasts = 48;

unsigned status_for(const caf::error& error) {
  if (error == errc::invalid_option)
    return 400;
  return error == errc::wrong_state || error == errc::refused ? 409 : 503;
}

} // namespace

class api::routes : public std::enable_shared_from_this<routes> {
public:
  routes(const http_address& bind, std::string token, const std::string& token_remedy)
      : server(bind), token_(std::move(token)) {
    if (!server.is_loopback() && token_.empty() && !token_remedy.empty())
      throw std::invalid_argument("the HTTP address " + to_string(bind)
                                  + " is beyond loopback, and there is no token; " + token_remedy);
  }

  void serve(client who, const http_request& request) {
    struct route {
      std::string methods;
      void (routes::*handle)(client, const http_request&);
      audience allowed = audience::operators;
      std::set<std::string> parameters{};
    };
    static const std::map<std::string, route> all{
        {"/", {"GET, HEAD", &routes::get_file, audience::anybody}},
        {"/dashboard.css", {"GET, HEAD", &routes::get_file, audience::anybody}},
        {"/dashboard.js", {"GET, HEAD", &routes::get_file, audience::anybody}},
        {"/healthz", {"GET, HEAD", &routes::get_health, audience::probes}},
        {"/readyz", {"GET, HEAD", &routes::get_readiness, audience::probes}},
        {"/metrics", {"GET, HEAD", &routes::get_metrics}},
        {"/v1/view", {"GET, HEAD", &routes::get_latest, audience::operators, {"after", "lineage"}}},
        {"/v1/events", {"GET, HEAD", &routes::get_events, audience::operators, {"user"}}},
        {"/v1/log", {"GET, HEAD", &routes::get_log, audience::operators, {"level"}}},
        {"/v1/event", {"POST", &routes::post_event}},
        {"/v1/query", {"POST", &routes::post_query}},
        {"/v1/seeds", {"GET, HEAD, POST", &routes::seek_seeds}},
        {"/v1/departed", {"GET, HEAD, POST", &routes::edit_departed}},
        {"/v1/status", {"GET, HEAD", &routes::get_state}},
        {"/v1/history", {"GET, HEAD", &routes::get_history}},
        {"/v1/patterns", {"GET, HEAD", &routes::get_patterns}},
        {"/v1/tags", {"GET, HEAD, PUT, PATCH", &routes::edit_tags}},
        {"/v1/keys", {"GET, HEAD, POST", &routes::step_keys}},
        {"/v1/leave", {"POST", &routes::post_leave}},
        {"/v1/reform", {"POST", &routes::post_reform}},
        {"/v1/prometheus/targets",
         {"GET, HEAD", &routes::get_targets, audience::operators, {"tag", "port"}}}};
    auto found = all.find(request.path);
    if (auto refusal = refusal_of(
            request, found == all.end() ? audience::operators : found->second.allowed, token_))
      return server.respond(who, *refusal);
    if (found == all.end())
      return server.respond(who, http_error(404, "there is no route " + request.path));
    const auto& [methods, handle, allowed, parameters] = found->second;
    if ((" " + methods + ",").find(" " + request.method + ",") == std::string::npos) {
      auto answer = http_error(405, request.path + " takes " + methods);
      answer.headers["Allow"] = methods;
      return server.respond(who, answer);
    }
    try {
      for (const auto& entry : request.query)
        if (request.path.starts_with("/v1/") && !parameters.contains(entry.first))
          throw std::invalid_argument(request.path + " has no parameter '" + entry.first + "'");
      (this->*handle)(who, request);
    } catch (const std::invalid_argument& problem) {
      server.respond(who, http_error(400, problem.what()));
    }
  }

  void answer_leavers() {
    if (own.state == member_state::left || is_stopping)
      for (auto who : std::exchange(leavers_, {}))
        reply(who, {{"detail", own.detail}});
  }

  http_server server;
  std::optional<api_backend> backend;
  event_feed feed{server};
  log_feed log{server};
  view_history history;
  departed_members departed;
  status own;
  bool is_stopping = false;

private:
  detail::member_services& services() const { return detail::member_services::of(backend->node); }

  void reply(client to, const json& value) { server.respond(to, {200, share(line_of(value))}); }

  /// Asks an actor. Its answer goes to `use` on the server's thread, and its error to the client.
  template <class... Answer, class Handle, class Request>
  void consult(client who, const Handle& actor, const Request& request,
               std::type_identity_t<std::function<void(const Answer&...)>> use) {
    constexpr auto is_slow =
        std::is_same_v<Request, send_event> || std::is_same_v<Request, send_query>;
    if (questions_ >= (is_slow ? max_broadcasts : max_questions))
      return server.respond(who, http_error(503, "the agent is busy; try again"));
    ++questions_;
    ask<Answer...>(
        actor, request,
        [this, kept = shared_from_this(), use](const Answer&... answer) {
          server.post([this, use, answer...] {
            --questions_;
            use(answer...);
          });
        },
        [this, kept = shared_from_this(), who](const caf::error& error) {
          server.post([this, who, answer = http_error(status_for(error), describe(error))] {
            --questions_;
            server.respond(who, answer);
          });
        });
  }

  void with_diagnostics(client who, const std::function<void(const diagnostics&)>& use) {
    consult<diagnostics>(who, backend->node.actor(), get_diagnostics{}, use);
  }

  void get_file(client who, const http_request& request) {
    if (request.path.ends_with(".css"))
      server.respond(who, {200, share(dashboard::css), "text/css; charset=utf-8"});
    else if (request.path.ends_with(".js"))
      server.respond(who, {200, share(dashboard::js), "text/javascript; charset=utf-8"});
    else
      server.respond(who, {200, share(dashboard::html), "text/html; charset=utf-8"});
  }

  void get_health(client who, const http_request&) {
    server.respond(who, {200, share("ok\n"), "text/plain"});
  }

  void get_readiness(client who, const http_request&) {
    auto ready = own.state == member_state::member && feed.current().epoch() > 0;
    server.respond(who, {ready ? 200U : 503U, share(to_string(own.state) + "\n"), "text/plain"});
  }

  void get_metrics(client who, const http_request&) {
    consult<counter_values>(
        who, backend->node.actor(), get_counters{}, [this, who](auto& counters) {
          with_diagnostics(who, [this, who, counters](const diagnostics& seen) {
            auto text = metrics_text(
                {feed.current(), own, counters, seen, backend->handlers, server.drops()});
            server.respond(who, {200, share(text), "text/plain; version=0.0.4; charset=utf-8"});
          });
        });
  }

  void get_latest(client who, const http_request& request) {
    auto lineage = request.query.find("lineage");
    if (auto after = number_in<std::uint64_t>(request, "after"))
      feed.await_view(who, *after, lineage == request.query.end() ? "" : lineage->second);
    else
      feed.send_view(who);
  }

  void get_events(client who, const http_request& request) {
    feed.follow(who, choice_in(request, "user", {"false", "true"}) == 1);
  }

  void get_log(client who, const http_request& request) {
    if (backend->handlers == nullptr)
      return server.respond(who, http_error(409, "an application keeps its log to itself"));
    log.follow(who, request.query.empty() ? 1 : choice_in(request, "level", log_line::levels));
  }

  void post_event(client who, const http_request& request) {
    consult<>(who, backend->node.broadcaster(), event_of(request),
              [this, who] { reply(who, json::object()); });
  }

  void post_query(client who, const http_request& request) {
    consult<query_result>(who, backend->node.broadcaster(), query_of(request),
                          [this, who](auto& result) { reply(who, query_report(result)); });
  }

  void seek_seeds(client who, const http_request& request) {
    if (request.method == "POST")
      if (auto error = services().seek(backend->node, seeds_of(request)))
        return server.respond(who, http_error(status_for(error), describe(error)));
    auto waiting = json::array();
    for (const auto& each : services().sought_seeds.at(services().shared->platform->now()))
      waiting.push_back(to_string(each.first));
    reply(who, {{"waiting", waiting}});
  }

  void edit_departed(client who, const http_request& request) {
    if (request.method == "POST") {
      auto fields = fields_of(request);
      if (!fields["name"] || (fields["as"] != "left" && fields["as"] != "forgotten"))
        throw std::invalid_argument(R"(write {"name":"NAME","as":"left|forgotten"})");
      departed.settle(*fields["name"], fields["as"] == "forgotten");
    }
    reply(who, departed.report());
  }

  void get_state(client who, const http_request&) {
    with_diagnostics(who, [this, who](const diagnostics& seen) {
      const auto& current = feed.current();
      const auto& given = services().shared->options;
      json report{{"state", to_string(own.state)},
                  {"detail", own.detail},
                  {"role", given.is_server() ? "server"
                           : given.is_client ? "client"
                                             : "member"},
                  {"version", RAPID_VERSION},
                  {"cluster", given.cluster},
                  {"lineage", current.epoch() > 0 ? to_string(current.lineage()) : ""},
                  {"epoch", current.epoch()},
                  {"size", current.size()},
                  {"encrypted", backend->node.has_key()},
                  {"patterns", static_cast<bool>(services().reporter())}};
      report.update(brief_of({own.id, backend->node.address(), given.name}));
      report.update(edges_report(seen));
      reply(who, report);
    });
  }

  void get_history(client who, const http_request&) {
    with_diagnostics(who, [this, who](auto& seen) { reply(who, history.report(seen.removals)); });
  }

  void get_patterns(client who, const http_request&) {
    if (auto reporter = services().reporter())
      consult<detail::pattern_report>(
          who, reporter, detail::report_patterns{},
          [this, who](auto& seen) { reply(who, patterns_report(seen)); });
    else
      reply(who, patterns_report({}));
  }

  void edit_tags(client who, const http_request& request) {
    auto edit = !request.method.starts_with('P')
                    ? tag_edit{}
                    : tag_edit{fields_of(request), request.method == "PUT"};
    consult<own_tags>(who, backend->tags, edit, [this, who](auto& now) { reply(who, now.tags); });
  }

  void step_keys(client who, const http_request& request) {
    consult<key_census>(who, backend->node.actor(), key_request_of(request),
                        [this, who](auto& census) { reply(who, keys_report(census)); });
  }

  /// The answer tells of the last status, which another of CAF's threads may bring a moment later.
  void post_leave(client who, const http_request&) {
    consult<>(who, backend->node.actor(), leave{}, [this, who] {
      leavers_.push_back(who);
      answer_leavers();
    });
  }

  void post_reform(client who, const http_request&) {
    consult<>(who, backend->node.actor(), reform{}, [this, who] { reply(who, json::object()); });
  }

  void get_targets(client who, const http_request& request) {
    auto port = number_in<std::uint16_t>(request, "port").value_or(server.bound().port);
    std::vector<std::string> filters;
    for (auto [each, last] = request.query.equal_range("tag"); each != last; ++each)
      filters.push_back(each->second);
    if (feed.current().epoch() == 0) // An error makes Prometheus keep the targets that it has.
      return feed.send_view(who);
    reply(who, targets_report(feed.current(), filters, port));
  }

  std::string token_;
  std::size_t questions_ = 0;
  std::vector<client> leavers_;
};

api::api(const http_address& bind, std::string token, const std::string& token_remedy)
    : routes_(std::make_shared<routes>(bind, std::move(token), token_remedy)) {}

api::~api() = default;

std::string api::url() const {
  return "http://" + to_string(routes_->server.bound()) + "/";
}

http_address api::bound() const {
  return routes_->server.bound();
}

bool api::is_loopback() const {
  return routes_->server.is_loopback();
}

void api::start(api_backend backend) {
  // The library remembers who reported whom only from the first such request on.
  ask<diagnostics>(
      backend.node.actor(), get_diagnostics{}, [](auto&) {}, [](auto&) {});
  routes_->backend = std::move(backend);
  routes_->server.start([this](auto who, const auto& request) { routes_->serve(who, request); });
}

void api::stop() {
  routes_->server.post([this] {
    routes_->is_stopping = true;
    routes_->answer_leavers();
  });
  routes_->server.stop();
  routes_->backend.reset();
}

void api::publish(const view_change& change) {
  routes_->server.post([this, change] {
    routes_->history.add(change);
    routes_->departed.add(change);
    routes_->feed.publish(change);
  });
}

void api::publish(const status& latest, const std::optional<std::string>& event) {
  routes_->server.post([this, latest, event] {
    routes_->own = latest;
    routes_->answer_leavers();
    if (event)
      routes_->feed.publish(*event);
  });
}

void api::publish(const user_event& event) {
  routes_->server.post([this, event] { routes_->feed.publish(event); });
}

void api::publish(log_line line) {
  if (line.level > 0 || routes_->log.wants_debug())
    routes_->server.post([this, line = std::move(line)] { routes_->log.publish(line); });
}

} // namespace rapid::web
