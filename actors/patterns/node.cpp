#include <mutex>

#include "actors/patterns/filtered_views.hpp"
#include "actors/patterns/instance_host.hpp"
#include "actors/patterns/mesh.hpp"
#include "actors/patterns/proxy.hpp"
#include "actors/runtime/dynamic_actor.hpp"
#include "actors/runtime/remote/caf_port.hpp"
#include "actors/runtime/replay_group.hpp"
#include "rapid/patterns.hpp"

namespace rapid::patterns {

using namespace detail;
using kind = proxy_task::kind;

namespace {

// Each pattern has names of its own.
const std::string actor_prefix = "actor ";
const std::string group_prefix = "group ";

/// The name in the directory includes the tag, so that a proxy and a host that differ in it do not
/// find each other.
std::string hosted_entry(const std::string& name, const std::string& tag, bool by_key) {
  return (by_key ? "entities " : "singleton ") + name + " on " + tag;
}

caf::error check_name(const std::string& name) {
  if (name.empty() || name.find('\0') != std::string::npos)
    return make_error(errc::invalid_option, "invalid name: it is empty, or has a zero byte");
  return caf::none;
}

/// Publishes what comes from any member to this member's subscribers of one group.
class group_relay final : public dynamic_actor {
public:
  group_relay(caf::actor_config& config, caf::intrusive_ptr<replay_group> local, caf::actor mesh)
      : dynamic_actor(config), local_(std::move(local)), mesh_(std::move(mesh)) {}

  void on_exit() override { local_->stop(); }

protected:
  caf::behavior make_behavior() override {
    on_other([this](const caf::message& content) {
      local_->publish(content, nullptr);
      return caf::message{};
    });
    monitor(std::exchange(mesh_, nullptr));
    on_down(this, [this](const auto&...) { quit(); });
    return {[](const wake&) {}}; // An actor lives only while it has some handler.
  }

private:
  caf::intrusive_ptr<replay_group> local_;
  caf::actor mesh_;
};

} // namespace

struct node::parts {
  parts(const membership& own, options given)
      : system(own.actor().home_system()), member(own), limits(std::move(given)) {}

  caf::actor make_proxy(proxy_task task) const {
    return spawn_proxy(system, mesh, std::move(task), limits);
  }

  caf::actor_system& system;
  membership member;
  options limits;
  caf::actor mesh;
  caf::actor lease_keeper;
  std::mutex mutex;
  std::map<std::string, caf::group> views;
  std::map<std::string, caf::group> groups;
  std::set<std::string> hosted;
};

caf::actor_system& node::system() const noexcept {
  return parts_->system;
}

caf::group node::views(const std::string& tag) const {
  const std::lock_guard lock{parts_->mutex};
  auto& group = parts_->views[tag];
  if (!group)
    group = make_filtered_views(system(), parts_->member, tag);
  return group;
}

caf::group node::group(const std::string& name) const {
  const std::lock_guard lock{parts_->mutex};
  auto& known = parts_->groups[name];
  if (known)
    return known;
  auto proxy = parts_->make_proxy({kind::to_all, name, group_prefix + name, {}, {}, {}, true});
  auto local = caf::make_counted<replay_group>(system(), name, proxy);
  auto relay = system().spawn<group_relay>(local, parts_->mesh);
  tell(parts_->mesh, enter_name{group_prefix + name, {relay, {}}});
  return known = caf::group{local.get()};
}

caf::error node::enter(const std::string& name, const caf::actor& actor,
                       const interface& offered) const {
  if (!actor || actor.node() != system().node())
    return make_error(errc::invalid_option,
                      "cannot register '" + name + "': the actor must be a local one");
  if (auto error = check_name(name))
    return error;
  tell(parts_->mesh, enter_name{actor_prefix + name, {actor, offered}});
  return caf::none;
}

caf::error node::host(const std::string& name, const std::string& tag,
                      std::optional<std::chrono::nanoseconds> idle, instance_recipe recipe) const {
  if (auto error = check_name(name))
    return error;
  if (idle && idle->count() <= 0)
    return make_error(errc::invalid_option,
                      "invalid idle time for '" + name + "': it must be above zero");
  const std::lock_guard lock{parts_->mutex};
  if (!parts_->hosted.insert(hosted_entry(name, "", idle.has_value())).second)
    return make_error(errc::wrong_state, "this member hosts '" + name + "' already");
  auto instance_host =
      spawn_instance_host(system(), {tag, idle, std::move(recipe.make), parts_->limits.max_entities,
                                     parts_->limits.max_backlog});
  tell(parts_->lease_keeper, add_instance_host{instance_host});
  tell(parts_->mesh,
       enter_name{hosted_entry(name, tag, idle.has_value()), {instance_host, recipe.interface}});
  return caf::none;
}

caf::actor node::make_lookup(const std::string& name, const member_id& where,
                             interface wanted) const {
  return parts_->make_proxy(
      {kind::lookup, name, actor_prefix + name, {}, where, std::move(wanted)});
}

caf::actor node::make_router(const std::string& name, const std::string& tag, routing how,
                             interface wanted) const {
  const std::map<routing, kind> kinds{{routing::round_robin, kind::round_robin},
                                      {routing::by_key, kind::by_key},
                                      {routing::to_all, kind::to_all}};
  return parts_->make_proxy({kinds.at(how), name, actor_prefix + name, tag, {}, std::move(wanted)});
}

caf::actor node::make_hosted(const std::string& name, const std::string& tag, bool by_key,
                             interface wanted) const {
  return parts_->make_proxy({by_key ? kind::entities : kind::singleton,
                             name,
                             hosted_entry(name, tag, by_key),
                             tag,
                             {},
                             std::move(wanted)});
}

caf::expected<node> start(const membership& member, options given) {
  using namespace std::chrono_literals;
  if (given.lease < 100ms || given.timeout <= 0s || given.max_pending == 0
      || given.max_entities == 0 || given.max_backlog == 0)
    return make_error(errc::invalid_option, "invalid options: the lease must be at least 100 ms, "
                                            "and the timeout and limits above zero");
  auto made = std::make_shared<node::parts>(member, std::move(given));
  made->mesh = spawn_mesh(made->system, member);
  auto port = open_port(member, made->limits, made->mesh);
  if (!port) {
    tell(made->mesh, lease_ended{});
    return port.error();
  }
  made->lease_keeper = spawn_lease_keeper(made->system, member, made->mesh, made->limits.lease);
  tell(member.actor(), add_tags{{{std::string{port_tag}, *port}}});
  return node{std::move(made)};
}

} // namespace rapid::patterns
