#pragma once

#include <array>
#include <string_view>

namespace rapid::detail {

// docs/limits.md explains each counter of a bound, and docs/library.md the others.
#define RAPID_COUNTERS(X)                                                                          \
  X(views)                                                                                         \
  X(alerts_raised)                                                                                 \
  X(alerts_withdrawn)                                                                              \
  X(fast_decisions)                                                                                \
  X(fallback_ballots)                                                                              \
  X(fallback_decisions)                                                                            \
  X(empty_changes)                                                                                 \
  X(overdue_changes)                                                                               \
  X(times_behind)                                                                                  \
  X(packets_from_pieces)                                                                           \
  X(crashes_seen)                                                                                  \
  X(watches_failed)                                                                                \
  X(hints_sent)                                                                                    \
  X(warnings_raised)                                                                               \
  X(lifelines_closed)                                                                              \
  X(lifelines_broken)                                                                              \
  X(reinforcements)                                                                                \
  X(deadline_promotions)                                                                           \
  X(repairs_sent)                                                                                  \
  X(fetches)                                                                                       \
  X(snapshot_catch_ups)                                                                            \
  X(evictions)                                                                                     \
  X(foundings)                                                                                     \
  X(reforms)                                                                                       \
  X(automatic_reforms)                                                                             \
  X(dissolutions)                                                                                  \
  X(moves)                                                                                         \
  X(storage_errors)                                                                                \
  X(actors_died)                                                                                   \
  X(actors_started)                                                                                \
  X(actors_ended)                                                                                  \
  X(seatings)                                                                                      \
  X(monitors_failed)                                                                               \
  X(indirect_probes)                                                                               \
  X(round_trips)                                                                                   \
  X(round_trip_microseconds)                                                                       \
  X(sources_changed)                                                                               \
  X(instances_started)                                                                             \
  X(instances_stopped)                                                                             \
  X(instances_moved)                                                                               \
  X(instances_failed)                                                                              \
  X(instances_cut_short)                                                                           \
  X(starts_failed)                                                                                 \
  X(states_loaded)                                                                                 \
  X(states_saved)                                                                                  \
  X(states_given)                                                                                  \
  X(states_taken)                                                                                  \
  X(states_lost)                                                                                   \
  X(states_unreadable)                                                                             \
  X(saves_failed)                                                                                  \
  X(saves_refused)                                                                                 \
  X(store_transactions)                                                                            \
  X(store_failures)                                                                                \
  X(reminders_fired)                                                                               \
  X(leases_renewed)                                                                                \
  X(leases_lapsed)                                                                                 \
  X(leases_lost)                                                                                   \
  X(lease_roll_calls)                                                                              \
  X(links_opened)                                                                                  \
  X(links_lost)                                                                                    \
  X(dials_failed)                                                                                  \
  X(calls_made)                                                                                    \
  X(calls_ended)                                                                                   \
  X(calls_moved)                                                                                   \
  X(calls_unreachable)                                                                             \
  X(calls_overflowed)                                                                              \
  X(calls_timed_out)                                                                               \
  X(calls_expired)                                                                                 \
  X(notices_sent)                                                                                  \
  X(events_sent)                                                                                   \
  X(events_received)                                                                               \
  X(events_taken_over)                                                                             \
  X(events_expired)                                                                                \
  X(queries_sent)                                                                                  \
  X(queries_received)                                                                              \
  X(dropped_broadcasts_full)                                                                       \
  X(dropped_copies_full)                                                                           \
  X(dropped_queries_full)                                                                          \
  X(dropped_notices)                                                                               \
  X(dropped_followers_full)                                                                        \
  X(dropped_requests_full)                                                                         \
  X(joiners_expired)                                                                               \
  X(packets_sent)                                                                                  \
  X(packets_received)                                                                              \
  X(bytes_sent)                                                                                    \
  X(bytes_received)                                                                                \
  X(history_trimmed)                                                                               \
  X(dropped_malformed)                                                                             \
  X(dropped_oversized)                                                                             \
  X(dropped_unauthenticated)                                                                       \
  X(dropped_other_version)                                                                         \
  X(dropped_foreign)                                                                               \
  X(dropped_senseless)                                                                             \
  X(dropped_mailbox_full)                                                                          \
  X(dropped_future_full)                                                                           \
  X(dropped_joiners_full)                                                                          \
  X(dropped_proposals_full)                                                                        \
  X(dropped_ballots_full)                                                                          \
  X(dropped_pieces_full)                                                                           \
  X(dropped_repeated_requests)                                                                     \
  X(dropped_send_queue_full)                                                                       \
  X(dropped_send_failed)                                                                           \
  X(dropped_lifelines_full)                                                                        \
  X(dropped_connections_full)                                                                      \
  X(dropped_stream_buffers_full)                                                                   \
  X(dropped_stream_timeout)

#define RAPID_ENUMERATOR(name) name,
enum class counter { RAPID_COUNTERS(RAPID_ENUMERATOR) };
#undef RAPID_ENUMERATOR

#define RAPID_NAME(name) std::string_view{#name},
inline constexpr std::array counter_names{RAPID_COUNTERS(RAPID_NAME)};
#undef RAPID_NAME

} // namespace rapid::detail
