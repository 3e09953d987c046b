#pragma once

#include "consensus/detection/crash_watch.hpp"
#include "consensus/detection/edge_probing.hpp"
#include "consensus/detection/events.hpp"
#include "consensus/protocol/machine.hpp"

namespace rapid::detail {

/// To the edge's actor. It also passes each `probe_result` on to a monitor that runs.
struct start_custom_monitor {};
struct stop_custom_monitor {};

/// Likewise. The actor answers with a `lifeline_end` when that lifeline ends.
struct open_lifeline {};

/// From the application's monitor or policy, by way of the edge's actor.
struct custom_monitor_has_read {};
struct custom_monitor_ended {
  std::string cause;
};
struct policy_verdict {
  bool faulty = false;
};
struct monitor_verdict {
  bool faulty = false;
};

/// The edge from this observer to one subject (paper, section 4.1, "Pluggable edge monitor"). It
/// probes the subject, and reports each change in the edge's health. It lasts across
/// configurations, since under churn an edge that began anew with each would never reach a verdict.
///
/// The verdict is that of the application's monitor while that works, and else that of the built-in
/// policy. Invariant: a dead edge is silent, and a silent edge is not answering.
class edge : public machine {
public:
  /// A monitor with so many probes unread counts as hung.
  static constexpr int max_unread_probes = 2;
  /// After so many probes, a monitor that has failed is started again.
  static constexpr int probes_until_restart = 60;

  edge(environment given, const edge_assignment& task)
      : machine(std::move(given)), subject_(task.subject), generation_(task.generation),
        built_in_(options().detector),
        probing_(
            options(), task.first_probe, [this] { return random_nonce(); },
            [this](const probe_result& result) { return judge(result); }),
        crash_watch_(times(), random_nonce()) {
    probing_.turns().assign(task.own_turn);
  }

  const member& subject() const noexcept { return subject_; }
  const edge_health& health() const noexcept { return reported_; }
  std::optional<duration> round_trip() const noexcept { return round_trip_; }

  void on(const started&) {
    start_monitor();
    act();
  }

  void on(const wake&) { act(); }
  void on(const probe_now&) { act(probing_.look(now())); }

  void on(const watch_closely&) {
    probing_.watch(now());
    act();
  }

  void on(const rouse_edge&) {
    probing_.rouse(now());
    act();
  }

  void on(const turn& own) {
    probing_.turns().assign(own);
    act();
  }

  void on(lifeline_end how) {
    count(how == lifeline_end::closed ? counter::lifelines_closed : counter::lifelines_broken);
    follow(crash_watch_.ended(how, now()));
    act();
  }

  void on(const inbound<wire::ack>& in) {
    auto nonce = in.body().echo.nonce;
    if (!probing_.awaits(nonce) && !crash_watch_.awaits(nonce))
      return;
    if (in.body().stranger)
      verdict().record_crash();
    else if (crash_watch_.awaits(nonce))
      crash_watch_.answered();
    else
      take_answer(in.body());
    act();
  }

  void on(const inbound<wire::relay>& in) {
    probing_.answered_indirectly(in.body().nonce, now());
    act();
  }

  void on(const reinforce_edge& order) {
    verdict().reinforce(order.on);
    act();
  }

  void on(const forget_edge& order) {
    probing_.forget(now());
    generation_ = order.generation;
    reported_ = {};
    act(probing_.regular().probe_now(now()));
  }

  void on(const policy_verdict& latest) {
    if (is<custom>(judge_))
      verdict().judge(latest.faulty);
    act();
  }

  void on(const monitor_verdict& latest) {
    verdict().object(latest.faulty && is<custom>(judge_));
    act();
  }

  void on(const custom_monitor_has_read&) {
    if (auto* monitor = std::get_if<custom>(&judge_))
      --monitor->unread;
  }

  void on(const custom_monitor_ended& news) {
    stop_monitor("has ended: " + news.cause);
    act();
  }

private:
  // Who gives the verdict.
  struct built_in {};
  struct custom {
    int unread = 0;
  };
  struct standing_in {
    int probes_left = probes_until_restart;
  };

  /// The built-in policy sees every probe, so that it is ready to take over.
  bool judge(probe_result result) {
    result.interval = times().probe_interval;
    result.subject = subject_;
    auto faulty = built_in_(result);
    if (is<custom>(judge_) && std::get<custom>(judge_).unread == max_unread_probes)
      stop_monitor("hangs");
    else if (is<standing_in>(judge_) && --std::get<standing_in>(judge_).probes_left == 0)
      start_monitor();
    if (!is<custom>(judge_))
      return faulty;
    ++std::get<custom>(judge_).unread;
    tell(result);
    // The application's policy answers later. Until then, its last verdict stands.
    return options().policy && verdict().health().unfit;
  }

  void start_monitor() {
    if (!options().policy && !options().monitor)
      return;
    judge_ = custom{};
    tell(start_custom_monitor{});
  }

  void stop_monitor(const std::string& cause) {
    judge_ = standing_in{};
    tell(stop_custom_monitor{});
    verdict().object(false);
    count(counter::monitors_failed);
    log(severity::error,
        "the application's monitor of " + to_string(subject_.address()) + " " + cause
            + "; the built-in detector stands in, and it is tried again after "
            + std::to_string(probes_until_restart) + " probes",
        "monitor");
  }

  edge_verdict& verdict() noexcept { return probing_.regular().verdict(); }

  void take_answer(const wire::ack& answer) {
    if (auto round_trip = probing_.answered(answer.echo.nonce, now())) {
      round_trip_ = round_trip;
      crash_watch_.note_answer_to(now() - *round_trip);
      count(counter::round_trips);
      count(counter::round_trip_microseconds, *round_trip / std::chrono::microseconds{1});
    }
    if (answer.turn_clock == 0)
      return;
    probing_.turns().set_clock(answer.turn_clock, now());
    follow(crash_watch_.note_life(now()));
  }

  void follow(const crash_watch::steps& todo) {
    if (todo.probe)
      probe(subject_, *todo.probe, wire::probe_purpose::edge);
    if (todo.connect)
      tell(open_lifeline{});
  }

  void act(std::optional<edge_probing::nonce> extra = std::nullopt) {
    if (crash_watch_.take_evidence(now(), probing_.round_trip())) {
      count(counter::crashes_seen);
      verdict().record_crash();
    }
    auto todo = probing_.advance(now());
    for (auto nonce : {extra, todo.regular, todo.single})
      if (nonce)
        probe(subject_, *nonce, wire::probe_purpose::edge);
    if (todo.regular && probing_.regular().is_retrying())
      tell(probe_indirectly{subject_.id(), *todo.regular});
    if (todo.hint)
      tell(subject_missed{subject_.id()});
    if (todo.watch_failed)
      count(counter::watches_failed);
    if (auto health = probing_.health(); health != reported_) {
      RAPID_INVARIANT(health.silent ? !health.answering : !health.dead);
      if (!reported_.faulty && verdict().reinforced())
        count(counter::reinforcements);
      reported_ = health;
      tell(edge_report{subject_.id(), health, generation_});
    }
    auto evidence_due = crash_watch_.due(probing_.round_trip()).value_or(instant::max());
    emit(set_timer{std::min(probing_.next_step(), evidence_due), true});
  }

  member subject_;
  std::uint32_t generation_;
  verdict_policy built_in_;
  edge_probing probing_;
  crash_watch crash_watch_;
  std::variant<built_in, custom, standing_in> judge_;
  edge_health reported_;
  std::optional<duration> round_trip_;
};

} // namespace rapid::detail
