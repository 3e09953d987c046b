#include <mutex>

#include <caf/scoped_actor.hpp>

#include "actors/membership/member_services.hpp"
#include "actors/patterns/calling/hosted_proxy.hpp"
#include "actors/patterns/calling/named_proxy.hpp"
#include "actors/patterns/groups/group_table.hpp"
#include "actors/patterns/hosting/instance_host.hpp"
#include "actors/patterns/hosting/lease_grantor.hpp"
#include "actors/patterns/hosting/lease_keeper.hpp"
#include "actors/patterns/hosting/named_callee.hpp"
#include "actors/patterns/links/port.hpp"
#include "actors/patterns/node/directory_keeper.hpp"
#include "actors/patterns/node/drainer.hpp"
#include "actors/patterns/node/filtered_views.hpp"
#include "actors/patterns/node/reporter.hpp"
#include "actors/patterns/state/memory_keeper.hpp"
#include "actors/patterns/state/store_keeper.hpp"
#include "actors/runtime/link_messages.hpp"
#include "actors/runtime/remote/caf_carrier.hpp"
#include "rapid/patterns.hpp"
#include "topology/attributes.hpp"

namespace rapid::patterns {

using namespace detail;

namespace {

caf::error check_name(const std::string& name) {
  if (name.empty() || name.find('\0') != std::string::npos)
    return make_error(errc::invalid_option, "invalid name: it is empty, or has a zero byte");
  return caf::none;
}

caf::error check_limits(const options& given) {
  using namespace std::chrono_literals;
  if (given.lease < 100ms || given.timeout <= 0s || given.max_pending == 0
      || given.max_entities == 0 || given.max_backlog == 0 || given.max_link_bytes == 0)
    return make_error(errc::invalid_option, "invalid options: the lease must be at least 100 ms, "
                                            "and the timeout and limits above zero");
  if (given.stop_timeout <= 0s || given.stop_timeout > 1h)
    return make_error(errc::invalid_option,
                      "invalid stop_timeout: it must be above zero, and at most an hour");
  return caf::none;
}

void check_host_options(const std::string& name, const host_options& given) {
  for (auto limit : {given.load_timeout, given.store_timeout})
    if (limit.count() <= 0 || limit > std::chrono::days{1})
      throw std::invalid_argument{
          "load_timeout and store_timeout must be above zero, and at most a day"};
  if (given.store && name.size() > max_name_bytes)
    throw std::invalid_argument{"with a store, a name may have 255 bytes"};
}

own_terms terms_for(const options& given, const timing& times) {
  // A tag can state up to 49 days.
  auto lease = std::min<duration>(given.lease, std::chrono::days{40});
  auto is_quick = given.quick_failover && lease == default_lease;
  return {{is_quick ? std::min(lease, times.link_gap()) : lease, given.stop_timeout}, lease};
}

caf::expected<member> locate(const view& current, const hosted_name& what, const std::string& key) {
  const key_placement placement{current, what};
  if (const auto* owner = placement.owner(key))
    return *owner;
  auto [cause, why] = explain_no_host(current, what.tag);
  return make_error(cause, "cannot locate '" + what.name + "': " + why);
}

} // namespace

struct node::parts {
  parts(membership own, link_pool_ptr pool)
      : member(std::move(own)), links(std::move(pool)), shared(*links->shared) {}

  /// Why `name` cannot be registered or hosted, if so.
  caf::error check_offer(const std::string& name) const {
    if (shared.is_client())
      return make_error(errc::wrong_state,
                        "cannot offer '" + name + "': a client is in no view; do that on a member");
    return check_name(name);
  }

  /// Takes the task's name, unless that cannot be hosted.
  caf::error reserve(const hosting_task& task) {
    const auto& [name, tag, by_key] = task.what;
    if (auto error = check_offer(name))
      return error;
    if (by_key && task.idle.count() <= 0)
      return make_error(errc::invalid_option,
                        "invalid idle time for '" + name + "': it must be above zero");
    const std::lock_guard lock{mutex};
    if (!hosted.emplace(name, by_key).second)
      return make_error(errc::wrong_state, "this member hosts '" + name + "' already");
    return caf::none;
  }

  void host(hosting_task task, actor_interface offered) const {
    auto what = task.what;
    offer made{nullptr, spawn_old_callers_proxy(links, what), std::move(offered), what,
               task.running};
    made.callee = spawn_instance_host(links, lease_keeper, std::move(task));
    tell(lease_keeper, add_instance_host{made.callee});
    shared.tell_keeper(enter_offer{what.entry(), std::move(made)});
  }

  /// Spawns what a member has and a client has not, and returns the port's actor.
  caf::actor serve() {
    lease_keeper = spawn_lease_keeper(links);
    shared.tell_keeper(enter_offer{departures_entry, {lease_keeper}});
    shared.tell_keeper(enter_offer{grants_entry, {spawn_lease_grantor(links)}});
    shared.tell_keeper(enter_offer{feeds_entry, {spawn_feed_desk(links->shared, groups)}});
    return spawn_port(links);
  }

  membership member;
  link_pool_ptr links;
  pattern_context& shared;
  std::shared_ptr<group_table> groups = std::make_shared<group_table>(links);
  caf::actor lease_keeper;
  std::mutex mutex;
  std::map<std::string, actor_group> views;
  std::set<std::pair<std::string, bool>> hosted;
};

caf::actor_system& node::system() const noexcept {
  return parts_->shared.system();
}

actor_group node::views(const std::string& tag) const {
  const std::lock_guard lock{parts_->mutex};
  auto& group = parts_->views[tag];
  if (!group)
    group = make_filtered_views(system(), parts_->member, tag);
  return group;
}

actor_group node::group(const std::string& name) const {
  return parts_->groups->find_or_make(name).group;
}

caf::error node::enter(const std::string& name, const caf::actor& actor,
                       const interface& offered) const {
  if (!actor || actor.node() != system().node())
    return make_error(errc::invalid_option,
                      "cannot register '" + name + "': the actor must be a local one");
  if (auto error = parts_->check_offer(name))
    return error;
  parts_->shared.tell_keeper(enter_offer{
      actor_entry(name), {spawn_named_callee(parts_->links->shared, actor), actor, offered}});
  return caf::none;
}

caf::error node::host(const std::string& name, const std::string& tag,
                      std::optional<std::chrono::nanoseconds> idle, instance_recipe recipe) const {
  hosting_task task{
      {name, tag, idle.has_value()}, idle.value_or(duration{}), std::move(recipe.make)};
  if (auto error = parts_->reserve(task))
    return error;
  parts_->host(std::move(task), std::move(recipe.interface));
  return caf::none;
}

caf::error node::host(const std::string& name, const host_options& given, bool by_key,
                      life_recipe recipe) const {
  hosting_task task{{name, given.tag, by_key}, given.idle};
  try {
    check_host_options(name, given);
    task.life = std::make_shared<life_setup>(
        life_setup{parts_->links->shared, task.what, std::move(recipe.make),
                   state_format{recipe.state, given}, given.store != nullptr, given.load_timeout});
  } catch (const std::invalid_argument& problem) {
    return make_error(errc::invalid_option,
                      "invalid options for '" + name + "': " + problem.what());
  }
  if (auto error = parts_->reserve(task))
    return error;
  task.keeper = given.store ? spawn_store_keeper(parts_->links, task.what, given)
                            : spawn_memory_keeper(parts_->links, task.what);
  task.life->keeper = task.keeper.address();
  if (!given.store)
    parts_->shared.tell_keeper(enter_offer{states_entry(task.what), {task.keeper}});
  parts_->host(std::move(task), std::move(recipe.interface));
  return caf::none;
}

caf::error node::leave() const {
  const auto& shared = parts_->shared;
  auto losses = [&] {
    return shared.counted(counter::instances_cut_short) + shared.counted(counter::states_lost)
           + shared.counted(counter::saves_failed);
  };
  auto before = losses();
  caf::scoped_actor self{system()};
  // An error means that it has left before.
  ask_and_wait(
      self, shared.member, caf::infinite, rapid::leave{}, [] {}, [](const caf::error&) {});
  if (shared.has_left_early || losses() > before)
    return make_error(errc::unreachable, "the member has left, but not all of its instances could "
                                         "save or move their state; its log says why");
  return caf::none;
}

caf::actor node::make_lookup(const std::string& name, const member_id& where, proxy_options given,
                             interface wanted) const {
  return spawn_named_proxy(parts_->links,
                           {name, {actor_entry(name), std::move(wanted)}, false, std::move(given)},
                           routing::round_robin, where);
}

caf::actor node::make_router(const std::string& name, proxy_options given, routing how,
                             interface wanted) const {
  return spawn_named_proxy(
      parts_->links,
      {name, {actor_entry(name), std::move(wanted)}, how == routing::by_key, std::move(given)}, how,
      std::nullopt);
}

caf::actor node::make_hosted(const std::string& name, proxy_options given, bool by_key,
                             interface wanted) const {
  hosted_name what{name, given.tag, by_key};
  return spawn_hosted_proxy(parts_->links, std::move(what), std::move(wanted), std::move(given));
}

caf::expected<member> node::locate_singleton(const std::string& name,
                                             const std::string& tag) const {
  return locate(parts_->shared.latest()->view, {name, tag, false}, {});
}

caf::expected<member> node::locate_entity(const std::string& name, const std::string& tag,
                                          const std::string& key) const {
  return locate(parts_->shared.latest()->view, {name, tag, true}, key);
}

caf::expected<node> start(const membership& member, options given) {
  if (auto error = check_limits(given))
    return error;
  auto& services = member_services::of(member);
  auto carrier = services.carrier ? caf::expected<std::shared_ptr<link_carrier>>{services.carrier}
                                  : make_caf_carrier(member, given);
  if (!carrier)
    return carrier.error();
  auto terms = terms_for(given, services.shared->options.times);
  auto shared = std::make_shared<pattern_context>(member.actor(), services.shared, *carrier,
                                                  std::move(given), terms);
  auto made = std::make_shared<node::parts>(member, std::make_shared<link_pool>(shared));
  auto keeper = spawn_directory_keeper(member, made->links);
  auto reporter = spawn_reporter(made->links);
  tell(keeper, enter_offer{census_entry, {reporter}});
  auto port = shared->is_client() ? nullptr : made->serve();
  auto number = port ? shared->carrier->open_port(port) : caf::expected<std::string>{std::string{}};
  if (number && !services.attach_patterns(spawn_drainer(shared, port), reporter))
    number =
        make_error(errc::wrong_state, "the patterns run on this member already; keep the node");
  if (!number) {
    tell_exit(keeper, caf::exit_reason::user_shutdown);
    return number.error();
  }
  tag_map tags{{std::string{port_tag}, *number}, {std::string{lease_tag}, to_tag(terms.stated)}};
  if (!own_wire.empty())
    tags.emplace(wire_tag, own_wire);
  if (port)
    tell(member.actor(), add_tags{std::move(tags)});
  return node{std::move(made)};
}

} // namespace rapid::patterns
