#pragma once

#include "actors/agreement/view_confirmer.hpp"
#include "actors/io/dispatcher.hpp"
#include "actors/membership/diagnostics_collector.hpp"
#include "consensus/clients/following.hpp"
#include "consensus/membership/events.hpp"

namespace rapid::detail {

/// What the protocol's actors tell the membership actor.
using supervisor =
    receiver<decided, snapshot_fetched, eviction_learned, quorum_changed, join_progress, id_spent,
             founding_agreed, ensemble_convened, better_lineage_found, departed, join_abandoned,
             reform_warranted, lag_changed, overdue_changed, view_followed, following_trouble,
             seed_met>;

/// The actors that work under one id: spawns them, wires them, and ends them with itself. The modes
/// differ in this wiring. A member that has an ensemble gets no actor that counts or votes, and a
/// server gets a few more that stand between it and the members.
class incarnation {
public:
  incarnation(caf::scheduled_actor& parent, context_ptr shared, dispatcher inlet, member_id self,
              search_plan search);
  incarnation(const incarnation&) = delete;
  incarnation& operator=(const incarnation&) = delete;
  ~incarnation();

  const member_id& id() const noexcept { return id_; }

  void join(const join_task& task);
  void pass_on(const wind_down& order) const;
  void pass_on(const seeds_sought& wish) const;
  void seek_seat();
  void follow(std::shared_ptr<configuration_pool> pool);

  /// Moves on to `config`. `change` led there from the latest one, or is null after a jump.
  /// A server's votes go to `votes`.
  void install(configuration_ptr config, const change_ptr& change,
               const std::shared_ptr<ledger>& votes);

  /// Stays until the others have the configuration without this member.
  void hand_over(instant deadline);

  // These need a place in the latest configuration.
  void pass_on(const own_requests& requests) const;
  void pass_on(const quorum_report& report);
  void pass_on(const list_alerts& request) const;
  const view_confirmer& confirmer() const;
  diagnose diagnostic_sources() const;

private:
  struct actors;

  template <class State, class... Args>
  auto start(Args... args);

  void start_lasting_actors();
  void start_voting(const position& place, const std::shared_ptr<ledger>& votes);
  void take_place(const position& place, const std::shared_ptr<ledger>& votes);
  void update_routes();

  caf::scheduled_actor& parent_;
  supervisor supervisor_;
  context_ptr context_;
  dispatcher dispatcher_;
  member_id id_;
  search_plan search_;
  installed latest_;
  std::unique_ptr<actors> all_;
};

} // namespace rapid::detail
