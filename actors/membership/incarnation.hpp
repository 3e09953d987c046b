#pragma once

#include "actors/agreement/decision_broadcaster.hpp"
#include "actors/agreement/decision_fetcher.hpp"
#include "actors/agreement/paxos_fallback.hpp"
#include "actors/agreement/quorum_watch.hpp"
#include "actors/agreement/view_confirmer.hpp"
#include "actors/agreement/vote_counter.hpp"
#include "actors/detection/alert_broadcaster.hpp"
#include "actors/detection/cut_detector.hpp"
#include "actors/detection/observer.hpp"
#include "actors/detection/probe_relay.hpp"
#include "actors/ensemble/member_sampler.hpp"
#include "actors/ensemble/server_admission.hpp"
#include "actors/ensemble/server_joiner.hpp"
#include "actors/ensemble/suspicion_forwarder.hpp"
#include "actors/io/dispatcher.hpp"
#include "actors/membership/diagnostics_collector.hpp"
#include "actors/membership/founder.hpp"
#include "actors/membership/joiner.hpp"
#include "actors/membership/joiner_admission.hpp"
#include "actors/membership/leaver.hpp"
#include "actors/membership/merge_detector.hpp"
#include "actors/runtime/child.hpp"

namespace rapid::detail {

/// What the protocol's actors tell the membership actor.
using supervisor =
    receiver<decided, snapshot_fetched, eviction_learned, quorum_report, join_progress, id_spent,
             founding_agreed, ensemble_convened, better_lineage_found, departed>;

/// The actors that work under one id: spawns them, wires them, and ends them with itself. The modes
/// differ in this wiring: a member that has an ensemble gets no actor that counts or votes, and a
/// server gets a few more that stand between it and the members.
class incarnation {
public:
  /// `former` is the last view of the lineage that this process came from.
  incarnation(caf::scheduled_actor& parent, context_ptr shared, dispatcher inlet, member self,
              std::vector<address> former);
  incarnation(const incarnation&) = delete;
  incarnation& operator=(const incarnation&) = delete;
  ~incarnation();

  const member& self() const noexcept { return self_; }

  /// Null until this id is a member.
  const configuration_ptr& config() const noexcept { return latest_.config; }

  /// Whether the latest configuration has this id in it.
  bool has_place() const noexcept { return term_.has_value(); }

  diagnose informants() const;
  void ask(const list_alerts& request) const;

  const view_confirmer& confirmer() const noexcept { return *view_confirmer_; }

  /// `peers` are places to ask beside the seeds.
  void join(std::vector<address> peers, std::optional<merge_target> towards, bool may_found,
            bool returning);

  /// Seeks a seat in the ensemble.
  void enlist();

  /// The quorum is lost, or back.
  void note(const quorum_report& report);

  /// Moves on to `config`. `change` led there from the latest one, or is null after a jump.
  void install(configuration_ptr config, const change_ptr& change,
               std::shared_ptr<ledger> book = nullptr);

  /// Stays until the others have the configuration without this member.
  void depart();

  /// Holds for the current configuration only.
  void wish(const own_requests& requests);

private:
  /// These live for one configuration, so that no count or vote can outlive it.
  struct term {
    child<quorum_watch> watch;
    child<paxos_fallback> fallback;
    child<vote_counter> voter;
    child<cut_detector> detector;
    child<alert_broadcaster> broadcaster;
    child<suspicion_forwarder> suspicions;
    child<server_admission> door;
  };

  template <class Handle>
  child<Handle> adopt(Handle actor) {
    return {parent_, std::move(actor)};
  }

  template <class State, class... Args>
  child<typename State::handle> start(Args... args) {
    return {parent_, spawn_state<State>(parent_.system(), context_, std::move(args)...)};
  }

  supervisor boss() const;
  void spawn_standing_actors();
  void take_seat(const position& place, const std::shared_ptr<ledger>& book);
  void take_up_voting(const position& place, const std::shared_ptr<ledger>& book);
  void update_routes();

  caf::scheduled_actor& parent_;
  context_ptr context_;
  dispatcher dispatcher_;
  member self_;
  installed latest_;
  std::vector<address> former_;
  child<joiner> joiner_;
  child<founder> founder_;
  child<merge_detector> merge_detector_;
  child<view_confirmer> view_confirmer_;
  child<decision_broadcaster> decision_broadcaster_;
  child<decision_fetcher> decision_fetcher_;
  child<observer> observer_;
  child<joiner_admission> admission_;
  child<leaver> departure_;
  child<probe_relay> probe_relay_;
  child<server_joiner> server_joiner_;
  child<member_sampler> member_sampler_;
  std::optional<term> term_;
};

} // namespace rapid::detail
