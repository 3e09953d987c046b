#include "http/event_feed.hpp"

#include "http/event_json.hpp"

namespace rapid::web {

void event_feed::publish(const view_change& change) {
  latest_ = change;
  latest_text_ = greeting_ = trouble_ = nullptr;
  forget_the_gone();
  std::erase_if(waiters_, [this](const waiter& each) {
    if (satisfies(each))
      send_view(each.who);
    return satisfies(each);
  });
  if (!followers_.empty())
    broadcast(as_server_sent("view", view_event(change, true)));
}

void event_feed::publish(const std::string& name) {
  auto event = as_server_sent(name, line_of({{"event", name}}));
  trouble_ = name == "quorum-restored" ? nullptr : event;
  broadcast(event);
}

void event_feed::publish(const user_event& event) {
  forget_the_gone();
  if (user_followers_.empty())
    return;
  auto text = as_server_sent("user", user_event_line(event));
  for (auto who : user_followers_)
    server_.send(who, text);
}

void event_feed::broadcast(const shared_text& event) {
  for (auto who : followers_)
    server_.send(who, event);
}

void event_feed::send_view(http_server::client to) {
  if (current().epoch() == 0)
    return server_.respond(to, http_error(503, "the agent has no view yet; see rapid status"));
  if (!latest_text_)
    latest_text_ = share(view_event(latest_, true));
  server_.respond(to, {200, latest_text_});
}

bool event_feed::satisfies(const waiter& each) const {
  return current().epoch() > each.after
         || (current().epoch() > 0 && each.lineage != to_string(current().lineage()));
}

void event_feed::await_view(http_server::client who, std::uint64_t after,
                            const std::string& lineage) {
  forget_the_gone();
  const waiter fresh{who, after, lineage.empty() ? to_string(current().lineage()) : lineage};
  if (satisfies(fresh))
    send_view(who);
  else if (server_.hold(who, [this, who] { send_view(who); }))
    waiters_.push_back(fresh);
}

void event_feed::follow(http_server::client who, bool wants_user_events) {
  forget_the_gone();
  if (!server_.begin_stream(who))
    return;
  followers_.push_back(who);
  if (wants_user_events)
    user_followers_.push_back(who);
  if (auto all = current().members(); !greeting_ && current().epoch() > 0)
    greeting_ =
        as_server_sent("view", view_event({current(), {all.begin(), all.end()}, {}, {}}, true));
  for (const auto& event : {greeting_, trouble_})
    if (event)
      server_.send(who, event);
}

void event_feed::forget_the_gone() {
  std::erase_if(waiters_, [this](const waiter& each) { return !server_.is_open(each.who); });
  for (auto* list : {&followers_, &user_followers_})
    std::erase_if(*list, [this](auto who) { return !server_.is_open(who); });
}

} // namespace rapid::web
