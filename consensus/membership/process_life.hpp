#pragma once

#include "consensus/membership/events.hpp"
#include "consensus/protocol/machine.hpp"
#include "rapid/status.hpp"
#include "topology/attributes.hpp"
#include "topology/configuration_pool.hpp"

namespace rapid::detail {

// -- from the application, by way of the membership actor ----------------------------------------

struct leave_requested {};
struct reform_requested {};
struct actor_died {
  std::string cause;
};

// -- to the membership actor, which also takes `join_task`, `wind_down`, `own_requests`,
// `quorum_report` and `status`
// ----------------------------------------------------------------------------------------

/// Ends the actors of the last id, if there are any, and goes on under this one.
struct begin_incarnation {
  member_id id;
  search_plan search{};
};
struct end_incarnation {};

/// In these two, `change` led to `config` from the one before, or is null after a jump.
struct install_configuration {
  configuration_ptr config;
  change_ptr change;
};
struct publish_view {
  configuration_ptr config;
  change_ptr change;
};

struct start_handover {
  instant deadline;
};
struct life_ended {};

/// What a member's and a server's own state have in common: which decisions and snapshots to
/// install (paper, section 3), and what to tell the application.
///
/// Invariant: within a lineage, the published epochs only grow, and a change is applied only to the
/// configuration that it was decided in.
class process_life : public machine {
public:
  /// Members that run on one thread may share `pool`.
  process_life(environment given, std::shared_ptr<configuration_pool> pool)
      : machine(std::move(given)), pool_(std::move(pool)) {}

  /// The configuration that this process has a place in, or null.
  virtual configuration_ptr config() const = 0;

  /// Why `reform_requested` would do nothing now.
  virtual std::optional<std::string> reform_obstacle() const = 0;

  /// The voters that do not answer, while there is no quorum.
  std::vector<member> silent_voters() const {
    std::vector<member> result;
    if (config())
      for (auto i : quorum_.silent)
        result.push_back(config()->voters()[i]);
    return result;
  }

  virtual void on(const started&) = 0;
  virtual void on(const wake&) = 0;
  virtual void on(const leave_requested&) = 0;
  virtual void on(const actor_died& news) = 0;
  virtual void on(const eviction_learned& news) = 0;
  virtual void on(const quorum_changed& news) = 0;
  virtual void on(const join_progress& news) = 0;
  virtual void on(const own_requests&) {}
  virtual void on(const reform_requested&) {}
  virtual void on(const id_spent&) {}
  virtual void on(const founding_agreed&) {}
  virtual void on(const ensemble_convened&) {}
  virtual void on(const better_lineage_found&) {}
  virtual void on(const departed&) {}
  virtual void on(const join_abandoned&) {}
  virtual void on(const reform_warranted&) {}

  void on(const lag_changed& news) {
    if (!has_place_in(news.in))
      return;
    ahead_ = news.ahead;
    count(counter::times_behind, ahead_ ? 1 : 0);
    report_trouble();
  }

  void on(const overdue_changed& news) {
    if (!has_place_in(news.in))
      return;
    is_overdue_ = news.is_overdue;
    count(counter::overdue_changes, is_overdue_ ? 1 : 0);
    report_trouble();
  }

  void on(const decided& news) {
    if (!has_place_in(news.made.parent))
      return;
    if (!config()->permits(*news.made.change))
      return count(counter::dropped_senseless);
    install(pool_->apply(*config(), *news.made.change), news.made.change);
  }

  void on(const snapshot_fetched& news) {
    const auto& data = news.source.body().data;
    auto held = config();
    if (held ? held->lineage() != data.lineage || held->at() >= data.at : !is_joining_as(id_))
      return;
    auto restored = pool_->restore(data);
    if (!restored || restored->rules() != options().rules)
      return count(counter::dropped_senseless);
    if (!(options().is_server() ? restored->find_server(id_) : restored->find(id_)))
      return; // It was meant for an id that this process has given up.
    count(counter::snapshot_catch_ups, held ? 1 : 0);
    install(restored, nullptr);
  }

protected:
  virtual bool is_joining_as(const member_id& id) const = 0;
  virtual member_state state() const = 0;
  /// `change` led to `next` from `config()`, or is null after a jump.
  virtual void install(const configuration_ptr& next, const change_ptr& change) = 0;

  bool has_place_in(const config_id& id) const { return config() && config()->id() == id; }

  /// Tells the application the state of the current phase. Returns false if it knows that already.
  bool report(std::string detail = {}) {
    status latest{state(), id_, std::move(detail)};
    if (latest == reported_)
      return false;
    tell(reported_ = std::move(latest));
    return true;
  }

  void report_quorum(const quorum_report& latest, std::string_view remedy) {
    tell(quorum_ = latest);
    remedy_ = remedy;
    if (latest.reachable)
      log(severity::info, "a quorum answers again");
    report_trouble();
  }

  /// The view of a process that is behind has no quorum either, since that has moved on.
  bool is_behind() const { return ahead_.has_value(); }
  const quorum_report& last_roll_call() const { return quorum_; }

  void forget_trouble() {
    quorum_ = {.reachable = true};
    ahead_.reset();
    is_overdue_ = false;
  }

  void publish(const configuration_ptr& next, const change_ptr& change) {
    RAPID_INVARIANT(!change || (published_ && published_->id() == next->data().parent));
    forget_trouble();
    count(counter::views);
    log(severity::info, "epoch " + std::to_string(number(next->at())) + " has "
                            + std::to_string(next->size())
                            + (next->size() == 1 ? " member" : " members"));
    report();
    tell(publish_view{published_ = next, change});
  }

  /// The current id, or else the last.
  member_id id_;
  /// Null before the first view.
  configuration_ptr published_;

private:
  std::string names_of_the_silent() const {
    constexpr std::size_t most = 10;
    std::string names;
    auto silent = silent_voters();
    for (const auto& who : std::span{silent}.first(std::min(most, silent.size())))
      names += (names.empty() ? "" : ", ") + printable(who.name());
    return silent.size() > most ? names + " and " + std::to_string(silent.size() - most) + " more"
                                : names;
  }

  std::string trouble() const {
    if (ahead_)
      return "this process is behind: " + to_string(*ahead_)
             + " has a later view, which it cannot fetch"
             + (options().is_server() ? " or store; check its disk, and" : "; check")
             + " that UDP and TCP are open both ways"
             + (quorum_.is_steady && mode().members_own_lineage
                    ? "; if all who had that view are gone for good, run `rapid reform`"
                    : "");
    if (!quorum_.reachable)
      return "only " + std::to_string(quorum_.present) + " of "
             + std::to_string(config()->voter_count()) + " " + std::string{mode().voters}
             + " answer; no answer from " + names_of_the_silent() + "; "
             + std::string{
                 quorum_.is_steady
                     ? remedy_
                     : "others answered just before, so look for a network that loses packets"};
    if (is_overdue_)
      return "a view change has been due for over "
             + std::to_string(times().overdue_after() / std::chrono::seconds{1})
             + " s; look for overload, or for members that cannot reach each other by UDP or TCP";
    return {};
  }

  void report_trouble() {
    auto detail = trouble();
    auto is_new_state = state() != reported_.state;
    if (report(detail) && !detail.empty())
      log(severity::warn, (quorum_.reachable || ahead_ ? "" : "no quorum: ") + detail,
          is_new_state ? "" : "trouble");
  }

  std::shared_ptr<configuration_pool> pool_;
  status reported_;
  // What is wrong in the current configuration.
  quorum_report quorum_{.reachable = true};
  std::string_view remedy_;
  std::optional<address> ahead_;
  bool is_overdue_ = false;
};

} // namespace rapid::detail
