#pragma once

#include "consensus/clients/following.hpp"
#include "consensus/membership/process_life.hpp"

namespace rapid::detail {

/// Asks for the actor that runs `following`.
struct start_following {
  member_id id;
};

/// A client's own state. It counts as `member` while its view is current, so that programs and
/// probes which wait for that state work with it.
class client_life final : public process_life {
public:
  explicit client_life(environment given) : process_life(std::move(given), nullptr) {}

  using process_life::on;

  configuration_ptr config() const override { return nullptr; }

  std::optional<std::string> reform_obstacle() const override {
    return "a client has no place in the view; ask a member";
  }

  void on(const started&) override {
    id_ = random_id<member_id>();
    tell(start_following{id_});
    report();
  }

  void on(const view_followed& news) {
    state_ = member_state::member;
    publish(news.config, news.change);
  }

  void on(const following_trouble& news) {
    if (published_)
      state_ = news.detail.empty() ? member_state::member : member_state::no_quorum;
    if (report(news.detail))
      log(news.detail.empty() ? severity::info : severity::warn,
          news.detail.empty() ? "a member with a quorum answers again" : news.detail);
  }

  void on(const leave_requested&) override {
    state_ = member_state::left;
    report();
    tell(life_ended{});
  }

  void on(const actor_died& news) override {
    count(counter::actors_died);
    log(severity::error, "this client's actor has died: " + news.cause);
    on(leave_requested{});
  }

  void on(const wake&) override {}
  void on(const eviction_learned&) override {}
  void on(const quorum_changed&) override {}
  void on(const join_progress&) override {}

private:
  bool is_joining_as(const member_id&) const override { return false; }
  member_state state() const override { return state_; }
  void install(const configuration_ptr&, const change_ptr&) override {}

  member_state state_ = member_state::joining;
};

} // namespace rapid::detail
