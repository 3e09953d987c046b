#pragma once

#include "consensus/membership/process_life.hpp"

namespace rapid::detail {

/// To the membership actor.
struct start_seat_seeking {};

/// It comes back as an event once the configuration is on disk.
struct configuration_stored {};

/// A server's own state, and so its seat in the ensemble (paper, section 5). It keeps one id for as
/// long as it has its folder.
///
/// Invariant: it acts in a configuration only once that is on disk, so that after a restart it
/// knows which configuration its stored votes belong to.
class server_life final : public process_life {
public:
  /// `stored` is null until the server has had a seat.
  server_life(environment given, std::shared_ptr<configuration_pool> pool, member_id self,
              configuration_ptr stored)
      : process_life(std::move(given), std::move(pool)), stored_(std::move(stored)) {
    id_ = self;
  }

  using process_life::on;

  configuration_ptr config() const override { return is<seated>(phase_) ? stored_ : nullptr; }

  std::optional<std::string> reform_obstacle() const override {
    return "an ensemble cannot be reformed; start a majority of its servers with their folders";
  }

  void on(const started&) override {
    phase_ = unseated{};
    unstored_.reset();
    tell(begin_incarnation{id_});
    if (stored_)
      return install(stored_, nullptr);
    report();
    tell(start_seat_seeking{});
  }

  void on(const ensemble_convened& news) override {
    if (is<unseated>(phase_))
      install(news.first, nullptr);
  }

  void on(const join_progress& news) override {
    if (is_joining_as(news.id) && report(news.detail))
      log(severity::warn, "no seat yet: " + news.detail);
  }

  /// The disk has failed, and it is time to try again.
  void on(const wake&) override {
    if (unstored_)
      persist(unstored_->config);
  }

  void on(const configuration_stored&) {
    RAPID_INVARIANT(unstored_.has_value());
    auto next = *std::exchange(unstored_, std::nullopt);
    stored_ = next.config;
    phase_ = seated{};
    forget_trouble();
    tell(next);
    if (next.change && next.change->new_server()) {
      count(counter::seatings);
      log(severity::info, "the server at " + to_string(next.change->new_server()->server.address())
                              + " has taken a seat");
    }
    if (!published_ || published_->id() != stored_->id())
      publish(stored_, next.change);
    report();
  }

  void on(const quorum_changed& news) override {
    if (!has_place_in(news.latest.in))
      return;
    phase_ = seated{news.latest.reachable};
    report_quorum(news.latest, "start the others with their folders");
  }

  void on(const eviction_learned&) override {
    if (is<seated>(phase_))
      retire();
  }

  /// Unlike a member, a server has its votes on disk, and can go on from there.
  void on(const actor_died& news) override {
    count(counter::actors_died);
    log(severity::error,
        "an actor of the protocol has died: " + news.cause + "; going on from the ledger");
    if (!is<replaced>(phase_))
      on(started{});
  }

  /// The seat stays this server's.
  void on(const leave_requested&) override {
    phase_ = stopped{};
    report();
    tell(life_ended{});
  }

private:
  struct unseated {};
  struct seated {
    bool has_quorum = true;
  };
  struct replaced {};
  struct stopped {};

  member_state state() const override {
    if (const auto* seat = std::get_if<seated>(&phase_))
      return seat->has_quorum && !is_behind() ? member_state::member : member_state::no_quorum;
    if (is<unseated>(phase_))
      return member_state::joining;
    return is<replaced>(phase_) ? member_state::evicted : member_state::left;
  }

  bool is_joining_as(const member_id& id) const override {
    return is<unseated>(phase_) && id == id_;
  }

  void install(const configuration_ptr& next, const change_ptr& change) override {
    if (!next->find_server(id_))
      return retire();
    unstored_ = {next, change};
    persist(next);
    tell(configuration_stored{});
  }

  void retire() {
    phase_ = replaced{};
    unstored_.reset();
    tell(end_incarnation{});
    const auto* detail =
        "another server has taken this one's seat; to bring it back, give it an empty folder";
    log(severity::error, detail);
    report(detail);
  }

  std::variant<unseated, seated, replaced, stopped> phase_;
  configuration_ptr stored_;
  std::optional<install_configuration> unstored_;
};

} // namespace rapid::detail
