#pragma once

#include <algorithm>
#include <chrono>

namespace rapid::detail {

using duration = std::chrono::nanoseconds;
using instant = std::chrono::time_point<std::chrono::steady_clock, duration>;

/// Before all that can have happened, and still safe to subtract.
inline constexpr instant long_ago{duration::min() / 2};

/// The waits that the machines share, as multiples of the probe interval. Agreement rests on none
/// of them. A wait that only one file needs, such as the watchdog's, is named there.
struct timing {
  duration probe_interval = std::chrono::seconds{1};

  /// Between the three tries of a probe. An answer within it is a first-try answer.
  duration try_gap() const { return probe_interval / 5; }
  /// After which a probe has failed.
  duration probe_timeout() const { return probe_interval * 7 / 10; }
  /// The least that anybody waits for an answer, and the gap between the probes of a recovering
  /// edge.
  duration least_patience() const { return probe_interval / 20; }
  /// After which a single try counts as missed, on a link with that round trip.
  duration patience(duration round_trip) const {
    return std::clamp(3 * round_trip, least_patience(), probe_timeout());
  }
  /// Between the tries of a close watch, while some are answered and while none is.
  duration watch_gap() const { return probe_interval / 32; }
  duration silent_watch_gap() const { return probe_interval / 10; }
  /// From a close watch's first missed try to the earliest that can make a verdict. It is a little
  /// more than the 2.5 intervals for which we promise that a member may pause or be cut off.
  duration watch_span() const { return probe_interval * 27 / 10; }
  /// From that first miss to a warning, which holds other failures back until the verdict.
  duration warn_after() const { return watch_span() - withdrawal_hold() + silent_watch_gap(); }
  /// After which a close watch with no result leaves the edge to its regular probes.
  duration longest_watch() const { return 8 * probe_interval; }
  /// For which an edge that takes turns probes every interval instead, after a cause.
  duration rouse_time() const { return probe_interval * 3 / 2; }
  /// For which a change is due, with no new alert, before all edges do that, so that their probes
  /// start repairs.
  duration rouse_after() const { return probe_interval / 2; }
  /// A timer that is this late shows that we were paused, not that others are slow.
  duration pause_threshold() const { return probe_interval / 4; }
  /// For which an observer goes on doubting itself after its edges recover.
  duration doubt_linger() const { return 2 * probe_interval; }

  /// The same for an observer with few edges.
  duration long_doubt_linger() const { return 30 * probe_interval; }

  /// Between two occasions on which a hint or a warning makes an observer probe all its subjects.
  duration sweep_gap() const { return probe_interval / 2; }
  /// For which a server's call to reinforce holds, unless it is repeated.
  duration reinforcement_life() const { return 2 * probe_interval; }

  /// Between two rounds of gossip.
  duration gossip_round() const { return probe_interval / 50; }
  /// Between the first two repairs sent by one member. Further ones come ever more slowly.
  duration repair_gap() const { return probe_interval / 4; }

  /// Without a new alert, before a cut is proposed. It grows with the number of joiners, since more
  /// of them are then likely to follow.
  duration settle(std::size_t joiners) const {
    return probe_interval * static_cast<int>(10 + std::min<std::size_t>(joiners, 20)) / 100;
  }
  /// After a withdrawal or a warning, before failures are proposed: other reports are about to
  /// change.
  duration withdrawal_hold() const { return probe_interval * 3 / 2; }
  /// For which a subject is unstable before its observers reinforce.
  duration reinforce_after() const { return probe_interval; }
  /// For which a subject is unstable before it counts as stable.
  duration deadline() const {
    return std::min<duration>(8 * probe_interval, std::chrono::seconds{10});
  }
  /// For which a stable subject waits for a quiet moment before it is proposed regardless.
  duration longest_wait() const { return deadline() + 2 * probe_interval; }

  /// For which joins, leaves and tags are let into one batch, and then held back.
  duration batch_window() const { return probe_interval * 3 / 4; }
  duration batch_hold() const { return probe_interval * 3 / 2; }

  /// For the fast round, before the fallback starts.
  duration fast_round() const { return probe_interval; }
  /// For the collector's first wave of alerts, before those who sent it theirs gossip them.
  duration wave_patience() const { return 4 * gossip_round(); }
  /// For which votes travel up a tree, before they are gossiped.
  duration collect_time() const { return probe_interval / 4; }
  /// Between one wave of coordinators and the next, which is twice as large.
  duration coordinator_stagger() const { return probe_interval / 2; }
  /// For which a coordinator tries one ballot. It grows, since slow members may be why the earlier
  /// rounds failed.
  duration ballot_timeout(std::uint32_t round = 1) const {
    return static_cast<int>(std::min(round + 1, 8U)) * probe_interval;
  }
  /// For which a coordinator waits for promises beyond a quorum, which may show that it is free.
  duration promise_patience() const { return 2 * resend(); }
  /// After a new cut of failures, before a coordinator asks the acceptors whether they share it.
  duration backer_wait() const { return 3 * gossip_round(); }
  /// Before a request that got no answer is sent again.
  duration resend() const { return probe_interval / 4; }

  /// Before a server tries again to write to a disk that has failed.
  duration write_retry() const { return probe_interval; }

  /// Between the renewals of a report while a change is due, and after which it lapses without.
  duration renewal() const { return 10 * probe_interval; }
  duration report_life() const { return 25 * probe_interval; }

  /// For which a change is due before the status says so.
  duration overdue_after() const { return 30 * probe_interval; }

  /// For which a process knows of a later epoch before it says that it is behind, and for which
  /// that knowledge lasts without a new sign.
  duration lag_notice() const { return 5 * probe_interval; }
  duration lag_memory() const { return 8 * probe_interval; }

  /// For which a subject may stay in one old epoch before its observers ignore its answers.
  duration lag_limit() const { return 15 * probe_interval; }

  /// For which a roll call waits for answers, and rests after it got them.
  duration roll_call() const { return 3 * probe_interval; }

  /// For a roll call that somebody waits for, and that is expected to succeed.
  timing brisk() const { return {probe_interval / 4}; }
  /// Between two polls of the ensemble by one of so many members. No server gets over 256 a second.
  duration poll_gap(std::size_t members) const {
    return probe_interval * static_cast<int>(members) / 256;
  }

  /// For which a server watches one sample of the members.
  duration sample_time() const { return 5 * probe_interval; }

  /// Before a server probes a suspect itself. By then the observers have settled most reports.
  duration sample_delay() const { return probe_interval / 2; }
  /// For which a server must be silent before one at another address may take its seat.
  duration seat_patience() const { return 5 * probe_interval; }

  /// Between a joiner's requests, and without one before its observers give it up.
  duration join_retry() const { return probe_interval / 2; }
  duration joiner_expiry() const { return 3 * probe_interval; }

  /// For which a joiner answers on one of UDP and TCP before it is told that the other is blocked.
  duration channel_patience() const { return 2 * probe_interval; }
  /// For which a joiner stays with a silent lineage while another one answers.
  duration lineage_patience() const { return 4 * probe_interval; }

  /// For which a seed's answer counts, and a silent seed is waited for before a founding.
  duration seed_patience() const { return 2 * probe_interval; }

  /// For which a process backs one founding, or knows of a cluster, after the last word of it.
  duration backing_lease() const { return 3 * probe_interval; }

  /// Between a member's questions to seeds that are not in its view.
  duration merge_poll_gap() const { return 5 * probe_interval; }

  /// After a reform or a merge, for which members seek the rest of their former view eagerly.
  duration regrouping() const { return 60 * probe_interval; }

  /// For which a member has no quorum, and no sign of a later view, before it reforms unasked.
  duration reform_patience() const { return 5 * probe_interval; }

  /// For which a process with no seeds looks for its former cluster before it founds one, and the
  /// same while members of that cluster answer but have no quorum, since those may reform.
  duration search_time() const { return probe_interval * 5 / 2; }
  duration survivor_patience() const { return 15 * probe_interval; }

  /// A longer gap between answers ends the unbroken health that an evicted process must show.
  duration health_gap() const { return 2 * probe_interval; }

  /// Between one wave of members that reform unasked and the next.
  duration reform_stagger() const { return 3 * probe_interval; }

  /// For which a client goes on counting on a member that has fallen silent, and the other way
  /// round.
  duration client_patience() const { return 4 * probe_interval; }

  /// For which instances are held still without a lease before they end. It outlasts a pause that
  /// causes no view change.
  duration lease_hold() const { return 3 * link_gap(); }

  /// Between the tries of a link to connect, and between its pings while calls wait for an answer.
  /// TCP's own timers do not shrink with the probe interval, so neither does this.
  duration link_gap() const { return std::max<duration>(probe_interval, std::chrono::seconds{1}); }
  /// For which a link's bytes may stay unacknowledged, and calls wait for a link that is down.
  duration link_patience() const { return link_gap() * 7 / 2; }

  /// For which one step of a key rotation keeps others out, unless it ends sooner.
  duration key_claim() const { return 20 * probe_interval; }

  /// For which an event is sent again to a member that has not confirmed it.
  duration event_life() const { return 60 * probe_interval; }

  /// For which a leaver waits in all: for its removal, and for the others to learn of it. It is
  /// long, because a leaver that gives up is a lost voter, and several can cost the quorum.
  duration leave_deadline() const { return 25 * probe_interval; }

  /// The least that a removed member waits for the others to learn of it, if they do not answer.
  duration handover_deadline() const { return 3 * probe_interval; }
};

/// A first try may take 600 ms.
inline constexpr timing wan_timing{std::chrono::seconds{3}};

} // namespace rapid::detail
