#pragma once

#include <array>
#include <string_view>

namespace rapid::detail {

/// Each type of `rapid::detail` that is sent to an actor, without namespaces. Its place here gives
/// its type id on CAF 1.x. None leaves the process, so the order may change.
// clang-format off
inline constexpr auto message_names = std::to_array<std::string_view>({
    "add_instance_host", "alerts_changed", "alerts_listed", "arrival", "better_lineage_found",
    "call_batch", "change_stalled", "check_stayers", "close_host", "close_keeper", "close_round",
    "close_session", "close_sessions", "commit_ended", "configure_keys", "contact_found",
    "cut_changed", "decided", "departed", "departures_over", "diagnose", "dialed",
    "difference_seen", "doubt_changed", "drain", "earlier_epoch_seen", "edge_listed", "edge_report",
    "ensemble_convened", "enter_offer", "eviction_learned", "examination", "fast_round_status",
    "feed_poll", "flush_due", "follow_directory", "following_trouble", "forget_edge",
    "founding_agreed", "frame_arrived", "host_attached", "host_settled", "id_spent",
    "inbound<accept>", "inbound<accepted>", "inbound<ack>", "inbound<alerts>", "inbound<broadcast>",
    "inbound<decisions>", "inbound<evicted>", "inbound<fetch>", "inbound<hint>",
    "inbound<join_reply>", "inbound<join_request>", "inbound<key_order>", "inbound<key_report>",
    "inbound<outbid>", "inbound<prepare>", "inbound<probe>", "inbound<promise>", "inbound<receipt>",
    "inbound<relay>", "inbound<seed_answer>", "inbound<seed_query>", "inbound<server_answer>",
    "inbound<server_query>", "inbound<snapshot>", "inbound<suspects>", "inbound<versions>",
    "inbound<votes>", "installed", "join_abandoned", "join_progress", "keeper_news",
    "keeper_orders", "lag_changed", "later_epoch_seen", "lease_lost", "lease_renewed",
    "life_notice", "life_step", "lifeline_end", "list_alerts", "list_edges", "need_changed",
    "old_entry", "old_member_settled", "outcome_batch", "overdue_changed", "own_alert",
    "own_merge_step", "own_requests", "own_settled", "own_tags", "own_warning", "pattern_report",
    "peer_changed", "peer_removed", "peers_due", "place_changed", "policy_verdict",
    "probe_indirectly", "probe_now", "publish_to", "query_run", "quorum_changed", "quorum_heard_of",
    "quorum_report", "reach_changed", "reform_warranted", "refusal", "reinforce_edge", "reply",
    "report_patterns", "resolution", "rewired<fast_round_wired>", "rewired<installed>",
    "rewired<observe>", "rewired<position>", "rotate_keys", "round_closed", "rouse_edge", "routes",
    "save_wanted", "saved", "search_ended", "seat_wanted", "seed_met", "seeds_given",
    "seeds_sought", "session_idle", "shared_ptr<directory>", "silence_changed", "snapshot_fetched",
    "stayers_answered", "step_done", "subject_missed", "suspicion", "tag_edit", "turn",
    "view_followed", "waiting_call", "wake", "watch_closely", "wind_down",
});
// clang-format on

} // namespace rapid::detail
