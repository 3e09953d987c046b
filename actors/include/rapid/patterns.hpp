#pragma once

#include <chrono>
#include <set>

#include "rapid/detail/instance_recipe.hpp"
#include "rapid/instance.hpp"
#include "rapid/membership.hpp"

/// Ways to reach actors on other members, and to run something exactly once. Messages travel over
/// CAF's I/O module, so the actor system must load `caf::io::middleman`.
///
/// A `tag` selects members: `KEY=VALUE`, `KEY` for any value, or nothing for all. Where a pattern
/// goes by key, that is the first `std::string` in the message.
namespace rapid::patterns {

/// Set fields by name: later releases add more at the end.
struct options {
  /// The IP address of CAF's port. By default the member's advertised one.
  std::string bind{};
  /// CAF's port. With 0, a free one is picked. Others learn it from the tag `rapid.port`.
  std::uint16_t port = 0;
  /// The cluster key does not cover CAF's port. So with a key, and no TLS that verifies
  /// certificates, the port is opened only if this is set.
  bool allow_unprotected_port = false;
  /// How long an instance may work after a quorum last confirmed its member's view. It must be the
  /// same on all members, and should be at least three probe intervals.
  std::chrono::nanoseconds lease = std::chrono::seconds{3};
  /// After which a proxy fails a message that has had no answer.
  std::chrono::nanoseconds timeout = std::chrono::seconds{15};
  /// How many messages a proxy has under way to one member, and how many it holds back.
  std::size_t max_pending = 4096;
  /// How many entities of one name this member runs.
  std::size_t max_entities = 1000000;
  /// How many messages from all proxies may wait for one singleton or entity.
  std::size_t max_backlog = 65536;
};

/// How a router chooses among the members that have registered its name.
enum class routing {
  /// In turn.
  round_robin,
  /// The same member for the same key, while the members stay the same.
  by_key,
  /// All of them. A request is answered when all have answered: with an error if there was one, and
  /// else with one of the answers.
  to_all,
};

/// What the group of a filtered view gets, whenever the selected members change.
struct filtered_view {
  /// The whole view.
  rapid::view view;
  /// The selected members, oldest first.
  std::vector<member> members;
  /// Those that are new among them.
  std::vector<member> added;
  /// Those that have left the view, or lost the tag.
  std::vector<member> removed;
};

/// The patterns on one member. Copies refer to the same, and any thread may use them. They run
/// until the member leaves.
///
/// The handles that it gives are local proxies. A message to one is delivered at most once. If it
/// cannot be, or its answer cannot come, the sender gets an error: none hangs. Make a proxy once
/// and keep it.
class node {
public:
  /// Join this group to get the members with that tag, now and after each change, as
  /// `filtered_view`.
  caf::group views(const std::string& tag) const;

  /// What is sent to this group reaches its subscribers on all members, at most once, and without
  /// its sender.
  caf::group group(const std::string& name) const;

  /// Makes a local actor reachable under `name`, until it ends or another takes the name. As any
  /// actor that other nodes know of, it ends only when it quits or is sent an exit message.
  template <class Handle>
  caf::error register_actor(const std::string& name, const Handle& actor) const {
    return enter(name, caf::actor_cast<caf::actor>(actor), system().message_types<Handle>());
  }

  /// A proxy for the actor that one member has registered under `name`.
  template <class Handle = caf::actor>
  Handle lookup(const std::string& name, const member_id& where) const {
    return caf::actor_cast<Handle>(make_lookup(name, where, system().message_types<Handle>()));
  }

  /// A proxy for the actors that the members with that tag have registered under `name`.
  template <class Handle = caf::actor>
  Handle router(const std::string& name, const std::string& tag, routing how) const {
    return caf::actor_cast<Handle>(make_router(name, tag, how, system().message_types<Handle>()));
  }

  /// Offers to run the one instance of `name`. It runs on the oldest member with that tag, and is
  /// started again if it ends. Every member with the tag must make this same call.
  /// @param start is a CAF actor function that takes `(self, const instance&)`.
  template <class Start>
  caf::error host_singleton(const std::string& name, const std::string& tag, Start start) const {
    return host(name, tag, std::nullopt,
                detail::recipe_of(system(), std::function{std::move(start)}));
  }

  /// A proxy for that singleton.
  template <class Handle = caf::actor>
  Handle singleton(const std::string& name, const std::string& tag) const {
    return caf::actor_cast<Handle>(make_hosted(name, tag, false, system().message_types<Handle>()));
  }

  /// Offers to run the entities of `name` whose keys fall to this member, among those with that
  /// tag. Each starts with its first message, and stops after `idle` without one. Every member with
  /// the tag must make this same call.
  /// @param start is a CAF actor function that takes `(self, const instance&)`.
  template <class Start>
  caf::error host_entities(const std::string& name, const std::string& tag,
                           std::chrono::nanoseconds idle, Start start) const {
    return host(name, tag, idle, detail::recipe_of(system(), std::function{std::move(start)}));
  }

  /// A proxy for those entities. It goes by key.
  template <class Handle = caf::actor>
  Handle entities(const std::string& name, const std::string& tag) const {
    return caf::actor_cast<Handle>(make_hosted(name, tag, true, system().message_types<Handle>()));
  }

private:
  struct parts;
  using interface = std::set<std::string>;

  friend caf::expected<node> start(const membership& member, options given);
  explicit node(std::shared_ptr<parts> made) noexcept : parts_(std::move(made)) {}

  caf::actor_system& system() const noexcept;
  caf::error enter(const std::string& name, const caf::actor& actor,
                   const interface& offered) const;
  caf::error host(const std::string& name, const std::string& tag,
                  std::optional<std::chrono::nanoseconds> idle,
                  detail::instance_recipe recipe) const;
  caf::actor make_lookup(const std::string& name, const member_id& where, interface wanted) const;
  caf::actor make_router(const std::string& name, const std::string& tag, routing how,
                         interface wanted) const;
  caf::actor make_hosted(const std::string& name, const std::string& tag, bool by_key,
                         interface wanted) const;

  std::shared_ptr<parts> parts_;
};

/// Opens CAF's port, with TLS if the system has loaded `caf::openssl::manager`, and connects to the
/// other members that run the patterns. Call it once for a member, and not from an actor: it blocks
/// briefly.
caf::expected<node> start(const membership& member, options given = {});

} // namespace rapid::patterns

CAF_ALLOW_UNSAFE_MESSAGE_TYPE(rapid::patterns::filtered_view)
