#pragma once

#include <optional>
#include <vector>

#include <rapid/events.hpp>

#include "http/http_server.hpp"

namespace rapid::web {

/// The latest view, and the clients that wait for the next or follow all events. It lives on the
/// server's thread. JSON is made only for a client, and once for all of them.
class event_feed {
public:
  explicit event_feed(http_server& server) : server_(server) {}

  const view& current() const noexcept { return latest_.view; }

  void publish(const view_change& change);

  /// An event that is not a view.
  void publish(const std::string& name);

  /// Only for those that have asked for such events.
  void publish(const user_event& event);

  void send_view(http_server::client to);

  /// Answers as soon as there is a later epoch, or another lineage.
  void await_view(http_server::client who, std::uint64_t after, const std::string& lineage);

  /// Begins with the current view, and a trouble that still lasts.
  void follow(http_server::client who, bool wants_user_events);

private:
  struct waiter {
    http_server::client who;
    std::uint64_t after;
    std::string lineage;
  };

  bool satisfies(const waiter& each) const;
  void broadcast(const shared_text& event);
  void forget_the_gone();

  http_server& server_;
  view_change latest_;
  shared_text latest_text_;
  shared_text greeting_;
  shared_text trouble_;
  std::vector<waiter> waiters_;
  std::vector<http_server::client> followers_;
  std::vector<http_server::client> user_followers_;
};

} // namespace rapid::web
