#include "actors/membership/membership_actor.hpp"

#include <caf/typed_response_promise.hpp>

#include "actors/broadcasts/broadcast_exchange.hpp"
#include "actors/io/actor_state.hpp"
#include "actors/io/effect_runner.hpp"
#include "actors/io/ledger_file.hpp"
#include "actors/io/saved_state.hpp"
#include "actors/keys/key_holder.hpp"
#include "actors/keys/key_rotation.hpp"
#include "actors/membership/incarnation.hpp"
#include "actors/membership/member_services.hpp"
#include "actors/membership/publisher.hpp"
#include "actors/runtime/child.hpp"
#include "consensus/clients/client_life.hpp"
#include "consensus/ensemble/server_life.hpp"
#include "consensus/membership/member_life.hpp"
#include "topology/attributes.hpp"
#include "topology/maker.hpp"

namespace rapid::detail {

namespace {

using full_interface =
    membership_actor::extend_with<broadcast_actor, supervisor, receiver<seeds_given, wake>>;

/// What the process starts with, mostly from its state folder.
struct starting_state {
  std::shared_ptr<configuration_pool> pool;
  stored::peers peers;
  keyring keys;
  /// Null for a member.
  std::shared_ptr<ledger_file> ledger;
  std::shared_ptr<member_services> services;
};

class membership_state : public actor_state<full_interface> {
public:
  static constexpr const char* name = "rapid.membership";

  membership_state(setup start, publisher groups, starting_state given)
      : actor_state(std::move(start)), groups_(std::move(groups)), given_(std::move(given)),
        runner_(*shared_context(), *this, self()->ctrl(), {}), requests_{.tags = options().tags,
                                                                         .sick = !options().well} {}

  membership_state(const membership_state&) = delete;
  membership_state& operator=(const membership_state&) = delete;

  ~membership_state() {
    current_.reset();
    wind_up();
  }

  behavior make_behavior() {
    start();
    return {
        [this](const get_view&) { return groups_.last_view(); },
        [this](const get_status&) { return groups_.last_status(); },
        [this](const get_counters&) { return read_counters(); },
        [this](const subscribe& request) {
          add_subscriber(groups_.statuses(), request.statuses.address());
          add_subscriber(groups_.views(), request.views.address());
          add_subscriber(groups_.events()->handle(), request.events.address());
        },
        [this](const unsubscribe& request) { groups_.unsubscribe(request.subscriber); },
        [this](const set_tags& request) { return retag(request.tags, "rapid."); },
        [this](const add_tags& request) { return retag(request.tags, ""); },
        [this](const confirm_view& request) -> caf::result<view> {
          if (life_->config())
            return hand_over(self(), current_->confirmer(), request);
          return make_error(errc::wrong_state, "this process has no place in a view");
        },
        [this](const leave&) -> caf::result<void> {
          leave_requests_.push_back(self()->make_response_promise());
          begin_leave();
          return caf::delegated<void>{};
        },
        [this](const reform&) -> caf::result<void> {
          if (auto obstacle = life_->reform_obstacle())
            return make_error(errc::wrong_state, *obstacle);
          feed(reform_requested{});
          return caf::unit;
        },
        [this](const manage_keys& request) -> caf::result<key_census> {
          if (!*rotation_)
            return no_key();
          return hand_over(self(), *rotation_, rotate_keys{request, life_->config()});
        },
        [this](const set_keys& request) { return rekey(request.keys); },
        [this](const set_health& request) {
          return ask_cluster({.tags = requests_.tags, .sick = !request.well});
        },
        [this](const get_diagnostics&) -> caf::result<diagnostics> {
          return collect_diagnostics();
        },
        [this](const send_event& request) { return broadcast<void>(request); },
        [this](const send_query& request) { return broadcast<query_result>(request); },
        [this](const serve_queries& request) { tell(*exchange_, request); },
        [this](const seeds_given&) { seek_given_seeds(); },
        [this](const seed_met& news) { given_.services->sought_seeds.note_met(news.where); },
        pass_on<decided>(),
        pass_on<snapshot_fetched>(),
        pass_on<eviction_learned>(),
        pass_on<quorum_changed>(),
        pass_on<join_progress>(),
        pass_on<id_spent>(),
        pass_on<founding_agreed>(),
        pass_on<ensemble_convened>(),
        pass_on<better_lineage_found>(),
        pass_on<departed>(),
        pass_on<join_abandoned>(),
        pass_on<reform_warranted>(),
        pass_on<lag_changed>(),
        pass_on<overdue_changed>(),
        [this](const view_followed& news) { runner_.feed(as_client(), news); },
        [this](const following_trouble& news) { runner_.feed(as_client(), news); },
        on_wake([this] { feed(wake{}); }),
    };
  }

private:
  /// After a leave, this comes before the actor's end. Some versions of CAF tell its monitors of
  /// that before they destroy its state, and the answers must not be later than that news.
  void wind_up() {
    if (std::exchange(is_wound_up_, true))
      return;
    packets().close();
    platform().end_work_aside();
    if (shared_context()->disk)
      shared_context()->disk->close();
    groups_.stop();
    for (auto& promise : leave_requests_)
      promise.deliver(caf::unit);
  }

  template <class Event>
  void feed(const Event& event) {
    runner_.feed(*life_, event);
  }

  template <class Event>
  std::function<void(const Event&)> pass_on() {
    return [this](const Event& event) { feed(event); };
  }

  client_life& as_client() { return dynamic_cast<client_life&>(*life_); }

  template <class Answer, class Request>
  caf::result<Answer> broadcast(const Request& request) {
    if (*exchange_)
      return hand_over(self(), *exchange_, request);
    return make_error(errc::wrong_state, "a server or a client is in no view; only a member can "
                                         "send events and queries");
  }

  void seek_given_seeds() {
    if (auto sought = given_.services->sought_seeds.at(now()); !sought.empty() && current_)
      current_->pass_on(seeds_sought{std::move(sought)});
  }

  /// The patterns go first, so that their instances stop under a lease.
  void begin_leave() {
    if (std::exchange(is_leaving_, true))
      return;
    auto patterns = given_.services->drainer();
    if (!patterns)
      return feed(leave_requested{});
    ask(
        self(), patterns, caf::infinite, drain{}, [this] { feed(leave_requested{}); },
        [this](const caf::error&) { feed(leave_requested{}); });
  }

  caf::result<diagnostics> collect_diagnostics() {
    if (!*diagnostics_collector_)
      diagnostics_collector_ = {*self(),
                                spawn_diagnostics_collector(self()->system(), shared_context())};
    auto task = life_->config() ? current_->diagnostic_sources() : diagnose{};
    task.silent = life_->silent_voters();
    return hand_over(self(), *diagnostics_collector_, std::move(task));
  }

  static caf::error no_key() {
    return make_error(errc::wrong_state,
                      "this cluster has no key; it takes a restart of all members to give it one");
  }

  caf::result<void> rekey(const std::vector<std::string>& keys) {
    if (!*holder_)
      return no_key();
    if (keys.empty())
      return make_error(errc::invalid_option,
                        "invalid keys: there are none, and this cluster has a key");
    try {
      tell(*holder_, configure_keys{parse_keyring(keys)});
      return caf::unit;
    } catch (const std::invalid_argument& problem) {
      return make_error(errc::invalid_option, problem.what());
    }
  }

  void start() {
    on_down(self(), [this](const auto& who, const auto& reason) { note_end(who, reason); });
    on_error(self(), [this](const caf::error& error) { log().debug(describe(error)); });
    on_exit_message(self(), [this](const caf::error& reason) {
      if (reason)
        begin_leave();
    });
    auto& system = self()->system();
    if (!given_.keys.empty()) {
      packets().use_keys(given_.keys);
      holder_ = {*self(), spawn_key_holder(system, shared_context(), std::move(given_.keys))};
      rotation_ = {*self(), spawn_key_rotation(system, shared_context())};
    }
    if (!options().is_client && !given_.ledger)
      exchange_ = {*self(), spawn_broadcast_exchange(system, shared_context(), groups_.events())};
    dispatcher_ = {*self(),
                   spawn_dispatcher(system, shared_context(), {*holder_, *rotation_, *exchange_})};
    wire_life();
    if (options().is_client)
      become_client();
    else
      given_.ledger ? become_server() : become_member();
    feed(started{});
    packets().open(*dispatcher_);
  }

  void wire_life() {
    runner_.wiring()
        .call<begin_incarnation>([this](const begin_incarnation& next) {
          tell(*exchange_, place_changed{});
          current_.emplace(*self(), shared_context(), *dispatcher_, next.id, next.search);
        })
        .call<end_incarnation>([this](auto) {
          tell(*exchange_, place_changed{});
          current_.reset();
        })
        .call<install_configuration>([this](const install_configuration& next) {
          if (*diagnostics_collector_ && next.change && !next.change->removals().empty())
            current_->pass_on(list_alerts{*diagnostics_collector_, next.change});
          current_->install(next.config, next.change,
                            given_.ledger ? given_.ledger->open_votes() : nullptr);
        })
        .call<quorum_report>([this](const quorum_report& report) { current_->pass_on(report); })
        .call<status>([this](const status& latest) { groups_.publish(latest); })
        .call<life_ended>([this](auto) {
          wind_up();
          self()->quit();
        });
  }

  void become_member() {
    auto member = std::make_unique<member_life>(runner_.make_environment(), given_.pool,
                                                std::move(given_.peers.addresses),
                                                std::move(given_.peers.lineages));
    runner_.wiring()
        .call<publish_view>([this, &life = *member](const publish_view& next) {
          tell(*exchange_, place_changed{current_->id(), next.config});
          groups_.publish(next.config, next.change.get());
          seek_given_seeds();
          save_peers(shared_context(), *next.config, life.lineages());
        })
        .call<wind_down>([this](const wind_down& order) { current_->pass_on(order); })
        .call<join_task>([this](const join_task& task) { current_->join(task); })
        .call<own_requests>([this](const own_requests& latest) { current_->pass_on(latest); })
        .call<start_handover>(
            [this](const start_handover& order) { current_->hand_over(order.deadline); });
    life_ = std::move(member);
  }

  void become_client() {
    runner_.wiring()
        .call<start_following>([this](const start_following& order) {
          current_.emplace(*self(), shared_context(), *dispatcher_, order.id, search_plan{});
          current_->follow(given_.pool);
        })
        .call<publish_view>(
            [this](const publish_view& next) { groups_.publish(next.config, next.change.get()); });
    life_ = std::make_unique<client_life>(runner_.make_environment());
  }

  void become_server() {
    auto server =
        std::make_unique<server_life>(runner_.make_environment(), given_.pool,
                                      given_.ledger->server().id(), given_.ledger->config());
    runner_.wiring()
        .persist_in(given_.ledger)
        .call<publish_view>(
            [this](const publish_view& next) { groups_.publish(next.config, next.change.get()); })
        .call<start_seat_seeking>([this](auto) { current_->seek_seat(); })
        .call<configuration_stored>(
            [this, &life = *server](auto done) { runner_.feed(life, done); });
    life_ = std::move(server);
  }

  caf::result<void> retag(tag_map tags, std::string_view kept_prefix) {
    for (const auto& tag : requests_.tags)
      if (tag.first.starts_with(kept_prefix))
        tags.insert(tag);
    if (auto problem = tags_problem(tags))
      return make_error(errc::invalid_option, "invalid tags: " + *problem);
    return ask_cluster({.tags = std::move(tags), .sick = requests_.sick});
  }

  caf::result<void> ask_cluster(own_requests latest) {
    if (given_.ledger || options().is_client)
      return make_error(errc::wrong_state, std::string{given_.ledger ? "a server" : "a client"}
                                               + " is no member, and has neither tags nor health");
    given_.services->note_tags(latest.tags);
    feed(requests_ = std::move(latest));
    return caf::unit;
  }

  void add_subscriber(const actor_group& to, const caf::actor_addr& who) {
    auto actor = caf::actor_cast<caf::strong_actor_ptr>(who);
    if (static_cast<replay_group*>(to.get())->subscribe(actor) && subscribers_.insert(who).second)
      self()->monitor(actor);
  }

  counter_values read_counters() const {
    counter_values result;
    for (std::size_t i = 0; i < counter_names.size(); ++i)
      result.by_name.emplace(counter_names[i], (*shared_context()->count)[static_cast<counter>(i)]);
    return result;
  }

  void note_end(const caf::actor_addr& who, const caf::error& reason) {
    if (subscribers_.erase(who) > 0)
      groups_.unsubscribe(who);
    else if (who == *dispatcher_ || who == *holder_ || who == *rotation_ || who == *exchange_)
      self()->quit(caf::sec::runtime_error);
    else if (who == *diagnostics_collector_)
      diagnostics_collector_ = {};
    else if (reason != caf::exit_reason::user_shutdown)
      feed(actor_died{describe(reason)});
  }

  publisher groups_;
  starting_state given_;
  child<key_holder> holder_;
  child<key_rotation> rotation_;
  child<broadcast_exchange> exchange_;
  child<dispatcher> dispatcher_;
  child<diagnostics_collector> diagnostics_collector_;
  effect_runner runner_;
  std::unique_ptr<process_life> life_;
  std::optional<incarnation> current_;
  own_requests requests_; // As the application last gave them.
  std::set<caf::actor_addr> subscribers_;
  std::vector<caf::response_promise> leave_requests_;
  bool is_leaving_ = false;
  bool is_wound_up_ = false;
};

} // namespace

membership start_membership(caf::actor_system& system, const context_ptr& shared,
                            std::shared_ptr<configuration_pool> pool,
                            std::shared_ptr<link_carrier> carrier) {
  const starting_state given{std::move(pool), load_peers(*shared), load_keys(*shared),
                             shared->options.is_server() ? std::make_shared<ledger_file>(shared)
                                                         : nullptr,
                             std::make_shared<member_services>(shared, std::move(carrier))};
  const publisher groups{system};
  auto actor = system.spawn<stateful<membership_state>>(shared, groups, given);
  return maker::make<membership>(actor, groups.views(), groups.statuses(),
                                 groups.events()->handle(), shared->options.self,
                                 !given.keys.empty(), given.services);
}

} // namespace rapid::detail
