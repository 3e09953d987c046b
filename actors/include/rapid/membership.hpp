#pragma once

#include <map>
#include <memory>
#include <string>

#include <caf/expected.hpp>

#include "rapid/actor_group.hpp"
#include "rapid/caf.hpp"
#include "rapid/diagnostics.hpp"
#include "rapid/error.hpp"
#include "rapid/events.hpp"
#include "rapid/keys.hpp"
#include "rapid/options.hpp"
#include "rapid/status.hpp"
#include "rapid/view.hpp"

namespace rapid {

namespace detail {
class member_services;
} // namespace detail

/// Any typed actor that handles `view_change`.
using view_subscriber = caf::typed_actor<portable::signature<void(view_change)>>;

/// Any typed actor that handles `status`.
using status_subscriber = caf::typed_actor<portable::signature<void(status)>>;

/// Asks for the latest view. Before the first, the answer has epoch 0 and no members.
struct get_view {};

/// Asks for the current status.
struct get_status {};

/// Asks for the counters.
struct get_counters {};

/// What a member has counted since it started, by name.
struct counter_values {
  /// Each only grows. Later releases add names.
  std::map<std::string, std::uint64_t> by_name;
};

/// Has typed actors join the groups, with their handlers checked at compile time.
struct subscribe {
  /// Gets the current view and then each change, unless it is null.
  view_subscriber views{};
  /// Gets the current status and then each change, unless it is null.
  status_subscriber statuses{};
  /// Gets each event from now on, unless it is null.
  event_subscriber events{};
};

/// Ends all subscriptions of an actor. One that terminates need not send this.
struct unsubscribe {
  /// The subscriber.
  caf::actor_addr subscriber;
};

/// Replaces this member's tags. The answer says that they are valid; a view change brings them.
struct set_tags {
  /// All the tags, not just those that change. Those that begin with `rapid.` are the library's,
  /// and stay.
  tag_map tags;
};

/// Likewise, but keeps the tags that are not named.
struct add_tags {
  /// The tags to add or change.
  tag_map tags;
};

/// Says whether the application is fit to be a member. A sick member is removed as failed, and
/// stays out until it is well. But none is removed while half or more of the last all-healthy view
/// would then be gone, since a check that fails so widely is itself in doubt.
struct set_health {
  /// False for sick.
  bool well = true;
};

/// Asks for the latest view, once a quorum of it has shown, after this request, that it has voted
/// for no later one. Otherwise the answer is an error: `refused` while a change is slow to be
/// decided. A lease can rest on that. It costs a probe to every member, or with an ensemble to
/// every server.
struct confirm_view {};

/// Leaves gracefully, after this member's singletons and entities have stopped. The answer comes
/// when that is done, and then the actor terminates. An exit message does the same, unless its
/// reason is `kill`.
struct leave {};

/// Founds a new lineage from the last view, which all survivors in reach then join. It is an error
/// while this member has a quorum. If the others are not dead but only cut off, there are two
/// clusters until they meet again.
struct reform {};

/// The actor that applications talk to. Later releases add to its interface.
using membership_actor = caf::typed_actor<
    portable::signature<view(get_view)>, portable::signature<status(get_status)>,
    portable::signature<counter_values(get_counters)>, portable::signature<void(subscribe)>,
    portable::signature<void(unsubscribe)>, portable::signature<void(set_tags)>,
    portable::signature<void(leave)>, portable::signature<void(reform)>,
    portable::signature<void(add_tags)>, portable::signature<view(confirm_view)>,
    portable::signature<key_census(manage_keys)>, portable::signature<void(set_keys)>,
    portable::signature<void(set_health)>, portable::signature<diagnostics(get_diagnostics)>>;

/// A running member. Copies refer to the same one. It runs, and keeps its actor system from ending,
/// until it leaves.
class membership {
public:
  /// The membership actor.
  const membership_actor& actor() const noexcept { return actor_; }

  /// Join this group to get the current view and then each change, in order, as `view_change` and
  /// nothing else.
  const actor_group& views() const noexcept { return views_; }

  /// Join this group to get the current `status` and then each change.
  const actor_group& statuses() const noexcept { return statuses_; }

  /// Takes events and queries for the cluster.
  broadcast_actor broadcaster() const { return caf::actor_cast<broadcast_actor>(actor_); }

  /// Join this group to get each `user_event` from now on.
  const actor_group& events() const noexcept { return events_; }

  /// The address that other members dial.
  const rapid::address& address() const noexcept { return address_; }

  /// Whether the cluster has a key.
  bool has_key() const noexcept { return has_key_; }

private:
  friend struct detail::maker;
  friend class detail::member_services;
  membership(membership_actor actor, actor_group views, actor_group statuses, actor_group events,
             rapid::address address, bool has_key,
             std::shared_ptr<detail::member_services> services)
      : actor_(std::move(actor)), views_(std::move(views)), statuses_(std::move(statuses)),
        events_(std::move(events)), address_(address), has_key_(has_key),
        services_(std::move(services)) {}

  membership_actor actor_;
  actor_group views_;
  actor_group statuses_;
  actor_group events_;
  rapid::address address_;
  bool has_key_;
  std::shared_ptr<detail::member_services> services_;
};

/// Opens the port and starts a member, which founds or joins a cluster in the background.
caf::expected<membership> spawn_membership(caf::actor_system& system, options given = {});

/// Opens the port and starts one server of an ensemble. It needs `ensemble` and `state_dir`. It
/// publishes every view, empty ones too, but is in none. Its state is `member` while it has a seat
/// and a quorum, and `leave` stops it without giving the seat up.
caf::expected<membership> spawn_server(caf::actor_system& system, options given);

} // namespace rapid

// These stay within the process: every member has its own copy of each view.
RAPID_DETAIL_MESSAGE(5, rapid::view)
RAPID_DETAIL_MESSAGE(6, rapid::view_change)
RAPID_DETAIL_MESSAGE(7, rapid::status)
RAPID_DETAIL_MESSAGE(8, rapid::get_view)
RAPID_DETAIL_MESSAGE(9, rapid::get_status)
RAPID_DETAIL_MESSAGE(10, rapid::get_counters)
RAPID_DETAIL_MESSAGE(11, rapid::counter_values)
RAPID_DETAIL_MESSAGE(12, rapid::subscribe)
RAPID_DETAIL_MESSAGE(13, rapid::unsubscribe)
RAPID_DETAIL_MESSAGE(14, rapid::set_tags)
RAPID_DETAIL_MESSAGE(15, rapid::add_tags)
RAPID_DETAIL_MESSAGE(16, rapid::confirm_view)
RAPID_DETAIL_MESSAGE(17, rapid::set_health)
RAPID_DETAIL_MESSAGE(18, rapid::leave)
RAPID_DETAIL_MESSAGE(19, rapid::reform)
