#pragma once

#include <chrono>
#include <set>

#include "rapid/detail/instance_recipe.hpp"
#include "rapid/host_options.hpp"
#include "rapid/instance.hpp"
#include "rapid/key_function.hpp"
#include "rapid/life_cycle.hpp"
#include "rapid/membership.hpp"

/// Ways to reach actors on other members, and to run something exactly once. Messages travel over
/// CAF's I/O module, so the actor system must load `caf::io::middleman`.
///
/// A `tag` selects members: `KEY=VALUE`, `KEY` for any value, or nothing for all. Where a pattern
/// goes by key, that is the first `std::string` in the message, or else its first integer, unless
/// the proxy has a `key_function`.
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
  /// How long an instance may work after a quorum last confirmed its member's view. Members may
  /// differ in it, but not while one of release 0.1.0 is among them. See also `quick_failover`.
  std::chrono::nanoseconds lease = std::chrono::seconds{3};
  /// After which a proxy fails a message that has had no answer. From then on it is not delivered.
  std::chrono::nanoseconds timeout = std::chrono::seconds{15};
  /// How many messages a proxy has under way to one member, and how many it holds back.
  std::size_t max_pending = 65536;
  /// How many entities of one name this member runs, or keeps the state of where there is no store.
  std::size_t max_entities = 1000000;
  /// How many messages from all proxies may wait for one singleton or entity.
  std::size_t max_backlog = 65536;
  /// If `lease` is left at 3 s, this shortens it to one probe interval, and at least 1 s. A key
  /// then answers sooner after its host's crash, and instances are held still sooner in a pause.
  bool quick_failover = true;
  /// For how long an instance that must stop may answer what it was sent, and then end by itself.
  std::chrono::nanoseconds stop_timeout = std::chrono::seconds{5};
  /// How many bytes of messages may be under way to one member, those of groups included.
  std::size_t max_link_bytes = std::size_t{64} << 20U;
};

/// For one proxy. Set fields by name: later releases add more at the end.
struct proxy_options {
  /// Selects the members.
  std::string tag{};
  /// Where the proxy goes by key.
  key_function key{};
  /// In place of `options::timeout`, if it is above zero.
  std::chrono::nanoseconds timeout{};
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

/// The patterns on one member or client. Copies refer to the same, and any thread may use them.
/// They run until the member leaves. A client can use all proxies and groups, but registers and
/// hosts nothing.
///
/// The handles that it gives are local proxies. A message to one is delivered at most once. If it
/// cannot be, or its answer cannot come, the sender gets an error: none hangs. Make a proxy once
/// and keep it.
class node {
public:
  /// Join this group to get the members with that tag, now and after each change, as
  /// `filtered_view`.
  actor_group views(const std::string& tag) const;

  /// What is sent to this group reaches its subscribers on all members, at most once, and without
  /// its sender.
  actor_group group(const std::string& name) const;

  /// Makes a local actor reachable under `name`, until it ends or another takes the name. As any
  /// actor that other nodes know of, it ends only when it quits or is sent an exit message.
  template <class Handle>
  caf::error register_actor(const std::string& name, const Handle& actor) const {
    return enter(name, caf::actor_cast<caf::actor>(actor), system().message_types<Handle>());
  }

  /// A proxy for the actor that one member has registered under `name`.
  template <class Handle = caf::actor>
  Handle lookup(const std::string& name, const member_id& where) const {
    return lookup<Handle>(name, where, proxy_options{});
  }

  /// The same, with options.
  template <class Handle = caf::actor>
  Handle lookup(const std::string& name, const member_id& where, const proxy_options& given) const {
    return caf::actor_cast<Handle>(
        make_lookup(name, where, given, system().message_types<Handle>()));
  }

  /// A proxy for the actors that the members with that tag have registered under `name`.
  template <class Handle = caf::actor>
  Handle router(const std::string& name, const std::string& tag, routing how) const {
    return router<Handle>(name, proxy_options{tag}, how);
  }

  /// The same, with options. Here and below, `Options` only lets `{}` go on meaning the empty tag.
  template <class Handle = caf::actor, std::same_as<proxy_options> Options = proxy_options>
  Handle router(const std::string& name, Options given, routing how) const {
    return caf::actor_cast<Handle>(
        make_router(name, std::move(given), how, system().message_types<Handle>()));
  }

  /// Offers to run the one instance of `name`. It runs on the oldest member that has that tag and
  /// has made this call, and is started again if it ends.
  /// @param start is a CAF actor function that takes `(self, const instance&)`.
  template <detail::without_life Start>
  caf::error host_singleton(const std::string& name, const std::string& tag, Start start) const {
    return host(name, tag, std::nullopt,
                detail::recipe_of(system(), std::function{std::move(start)}));
  }

  /// The same, for a singleton that has a life cycle, and perhaps state.
  /// @param start takes `(self, stored<State>)`, or without state `(self, life_cycle)`.
  template <class State = void, detail::with_life Start>
  caf::error host_singleton(const std::string& name, const host_options& given, Start start) const {
    return host(name, given, false,
                detail::life_recipe_of<State>(system(), std::function{std::move(start)}));
  }

  /// A proxy for that singleton.
  template <class Handle = caf::actor>
  Handle singleton(const std::string& name, const std::string& tag) const {
    return singleton<Handle>(name, proxy_options{tag});
  }

  /// The same, with options.
  template <class Handle = caf::actor, std::same_as<proxy_options> Options = proxy_options>
  Handle singleton(const std::string& name, Options given) const {
    return caf::actor_cast<Handle>(
        make_hosted(name, std::move(given), false, system().message_types<Handle>()));
  }

  /// Offers to run the entities of `name` whose keys fall to this member, among those that have
  /// that tag and have made this call. Each starts with its first message, and stops after `idle`
  /// without one.
  /// @param start is a CAF actor function that takes `(self, const instance&)`.
  template <class Start>
  caf::error host_entities(const std::string& name, const std::string& tag,
                           std::chrono::nanoseconds idle, Start start) const {
    return host(name, tag, idle, detail::recipe_of(system(), std::function{std::move(start)}));
  }

  /// The same, for entities that have a life cycle, and perhaps state.
  /// @param start takes `(self, stored<State>)`, or without state `(self, life_cycle)`.
  template <class State = void, detail::with_life Start>
  caf::error host_entities(const std::string& name, const host_options& given, Start start) const {
    return host(name, given, true,
                detail::life_recipe_of<State>(system(), std::function{std::move(start)}));
  }

  /// A proxy for those entities. It goes by key.
  template <class Handle = caf::actor>
  Handle entities(const std::string& name, const std::string& tag) const {
    return entities<Handle>(name, proxy_options{tag});
  }

  /// The same, with options.
  template <class Handle = caf::actor, std::same_as<proxy_options> Options = proxy_options>
  Handle entities(const std::string& name, Options given) const {
    return caf::actor_cast<Handle>(
        make_hosted(name, std::move(given), true, system().message_types<Handle>()));
  }

  /// The member that the current view gives that singleton to. It asks nobody, and starts nothing.
  caf::expected<member> locate_singleton(const std::string& name, const std::string& tag) const;

  /// The same for an entity. Give an integer key as its decimal text.
  caf::expected<member> locate_entity(const std::string& name, const std::string& tag,
                                      const std::string& key) const;

  /// Leaves gracefully, and returns when all instances have saved, their states have moved, and the
  /// member has left. The error says if any could not. It blocks, so an actor, and a test in the
  /// test kit, sends `rapid::leave` to the member instead.
  caf::error leave() const;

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
  caf::error host(const std::string& name, const host_options& given, bool by_key,
                  detail::life_recipe recipe) const;
  caf::actor make_lookup(const std::string& name, const member_id& where, proxy_options given,
                         interface wanted) const;
  caf::actor make_router(const std::string& name, proxy_options given, routing how,
                         interface wanted) const;
  caf::actor make_hosted(const std::string& name, proxy_options given, bool by_key,
                         interface wanted) const;

  std::shared_ptr<parts> parts_;
};

/// Opens CAF's port, with TLS if the system has loaded `caf::openssl::manager`. Links to other
/// members are made when they are needed. A client opens no port. Call it once for a member, and
/// not from an actor: it blocks briefly.
caf::expected<node> start(const membership& member, options given = {});

} // namespace rapid::patterns

RAPID_DETAIL_MESSAGE(34, rapid::patterns::filtered_view)
