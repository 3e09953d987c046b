#pragma once

#include "actors/agreement/catch_up.hpp"
#include "actors/agreement/herald.hpp"
#include "actors/agreement/paxos_fallback.hpp"
#include "actors/agreement/quorum_watch.hpp"
#include "actors/agreement/view_check.hpp"
#include "actors/agreement/vote_counter.hpp"
#include "actors/detection/alert_broadcaster.hpp"
#include "actors/detection/cut_detector.hpp"
#include "actors/detection/go_between.hpp"
#include "actors/detection/observer.hpp"
#include "actors/ensemble/crier.hpp"
#include "actors/ensemble/enlister.hpp"
#include "actors/ensemble/patrol.hpp"
#include "actors/ensemble/usher.hpp"
#include "actors/lifecycle/admission.hpp"
#include "actors/lifecycle/departure.hpp"
#include "actors/lifecycle/founder.hpp"
#include "actors/lifecycle/joiner.hpp"
#include "actors/lifecycle/scout.hpp"
#include "actors/membership/diagnostician.hpp"
#include "actors/runtime/child.hpp"
#include "actors/transport/dispatcher.hpp"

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

  const view_check& confirmer() const noexcept { return *view_check_; }

  /// `peers` are places to ask beside the seeds.
  void join(std::vector<address> peers, std::optional<heading> towards, bool may_found,
            bool returning);

  /// Seeks a seat in the ensemble.
  void enlist();

  /// The quorum is lost, or back.
  void note(const quorum_report& report);

  /// Moves on to `config`. `step` led there from the latest one, or is null after a jump.
  void install(configuration_ptr config, const change_ptr& step,
               std::shared_ptr<ledger> book = std::make_shared<ledger>());

  /// Stays until the others have the configuration without this member.
  void depart();

  /// Holds for the current configuration only.
  void wish(const own_wishes& wishes);

private:
  /// These live for one configuration, so that no count or vote can outlive it.
  struct term {
    child<quorum_watch> watch;
    child<paxos_fallback> fallback;
    child<vote_counter> voter;
    child<cut_detector> detector;
    child<alert_broadcaster> broadcaster;
    child<crier> suspicions;
    child<usher> door;
  };

  template <class Handle>
  child<Handle> adopt(Handle actor) {
    return {parent_, std::move(actor)};
  }

  supervisor boss() const;
  void spawn_standing_actors();
  void take_seat(const seat& place);
  void take_up_voting(const seat& place);
  void update_routes();

  caf::scheduled_actor& parent_;
  context_ptr context_;
  dispatcher dispatcher_;
  member self_;
  installed latest_;
  std::vector<address> former_;
  child<joiner> joiner_;
  child<founder> founder_;
  child<scout> scout_;
  child<view_check> view_check_;
  child<herald> herald_;
  child<catch_up> catch_up_;
  child<observer> observer_;
  child<admission> admission_;
  child<departure> departure_;
  child<go_between> go_between_;
  child<enlister> enlister_;
  child<patrol> patrol_;
  std::optional<term> term_;
};

} // namespace rapid::detail
