#include "actors/membership/membership_actor.hpp"

#include <caf/typed_response_promise.hpp>

#include "actors/api/check_options.hpp"
#include "actors/io/actor_state.hpp"
#include "actors/io/saved_state.hpp"
#include "actors/keys/key_holder.hpp"
#include "actors/keys/key_rotation.hpp"
#include "actors/membership/life_cycle.hpp"
#include "actors/membership/server_life.hpp"
#include "topology/attributes.hpp"
#include "topology/maker.hpp"

namespace rapid::detail {

namespace {

using full_interface = membership_actor::extend_with<supervisor, receiver<wake>>;

struct inheritance {
  std::shared_ptr<configuration_pool> pool;
  std::vector<address> peers;
  keyring keys;
  /// Null for a member.
  std::shared_ptr<ledger_file> ledger;
};

class membership_state : public actor_state<full_interface> {
public:
  static constexpr const char* name = "rapid.membership";

  membership_state(setup start, publisher groups, inheritance given)
      : actor_state(std::move(start)), groups_(std::move(groups)), given_(std::move(given)) {}

  membership_state(const membership_state&) = delete;
  membership_state& operator=(const membership_state&) = delete;

  ~membership_state() {
    life_.reset();
    packets().close();
    platform().end_work_aside();
    if (shared_context()->disk)
      shared_context()->disk->close();
    groups_.stop();
    for (auto& promise : leave_requests_)
      promise.deliver(caf::unit);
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
        },
        [this](const unsubscribe& request) { groups_.unsubscribe(request.subscriber); },
        [this](const set_tags& request) { return retag(request.tags, "rapid."); },
        [this](const add_tags& request) { return retag(request.tags, ""); },
        [this](const confirm_view& request) -> caf::result<view> {
          if (life_->config())
            return self()->delegate(life_->current()->confirmer(), request);
          return make_error(errc::wrong_state, "this process is in no cluster");
        },
        [this](const leave&) -> caf::result<void> {
          leave_requests_.push_back(self()->make_response_promise());
          life_->leave();
          settle();
          return caf::delegated<void>{};
        },
        [this](const reform&) { return outcome(life_->reform()); },
        [this](const manage_keys& request) -> caf::result<key_census> {
          if (!*rotation_)
            return no_key();
          return self()->delegate(*rotation_, rotate_keys{request, life_->config()});
        },
        [this](const set_keys& request) { return outcome(rekey(request.keys)); },
        [this](const set_health& request) {
          auto requests = life_->requests();
          requests.sick = !request.well;
          return outcome(life_->wish(requests));
        },
        [this](const get_diagnostics&) -> caf::result<diagnostics> {
          if (!*diagnostics_collector_)
            diagnostics_collector_ = {
                *self(), spawn_diagnostics_collector(self()->system(), shared_context())};
          life_->keep_informed(*diagnostics_collector_);
          return self()->delegate(*diagnostics_collector_, life_->current() != nullptr
                                                               ? life_->current()->informants()
                                                               : diagnose{});
        },
        pass_on<decided>(),
        pass_on<snapshot_fetched>(),
        pass_on<eviction_learned>(),
        pass_on<quorum_report>(),
        pass_on<join_progress>(),
        pass_on<id_spent>(),
        pass_on<founding_agreed>(),
        pass_on<ensemble_convened>(),
        pass_on<better_lineage_found>(),
        pass_on<departed>(),
        on_wake([this] {
          life_->advance();
          settle();
        }),
    };
  }

private:
  template <class News>
  std::function<void(const News&)> pass_on() {
    return [this](const News& news) {
      life_->on(news);
      settle();
    };
  }

  static caf::result<void> outcome(caf::error error) {
    if (error)
      return error;
    return caf::unit;
  }

  static caf::error no_key() {
    return make_error(errc::wrong_state,
                      "this cluster has no key; it takes a restart of all members to give it one");
  }

  caf::error rekey(const std::vector<std::string>& keys) {
    if (!*holder_)
      return no_key();
    if (keys.empty())
      return make_error(errc::invalid_option,
                        "invalid keys: there are none, and this cluster has a key");
    try {
      tell(*holder_, configure_keys{check_keys(keys)});
      return caf::none;
    } catch (const std::invalid_argument& problem) {
      return make_error(errc::invalid_option, problem.what());
    }
  }

  void start() {
    self()->set_down_handler([this](const caf::down_msg& down) { on_down(down); });
    self()->set_error_handler([this](const caf::error& error) { log().debug(describe(error)); });
    self()->set_exit_handler([this](const caf::exit_msg& exit) {
      if (exit.reason)
        life_->leave();
      settle();
    });
    auto& system = self()->system();
    if (!given_.keys.empty()) {
      packets().use_keys(given_.keys);
      holder_ = {*self(), spawn_key_holder(system, shared_context(), std::move(given_.keys))};
      rotation_ = {*self(), spawn_key_rotation(system, shared_context())};
    }
    dispatcher_ = {*self(), spawn_dispatcher(system, shared_context(), {*holder_, *rotation_})};
    const role::parts parts{*self(), shared_context(), *dispatcher_, groups_,
                            std::move(given_.pool)};
    if (given_.ledger)
      life_ = std::make_unique<server_life>(parts, std::move(given_.ledger));
    else
      life_ = std::make_unique<life_cycle>(parts, std::move(given_.peers));
    packets().open(*dispatcher_);
  }

  void settle() {
    if (life_->is_over())
      self()->quit();
    else
      wake_at(life_->next_step());
  }

  caf::result<void> retag(tag_map tags, std::string_view kept_prefix) {
    auto requests = life_->requests();
    for (const auto& tag : requests.tags)
      if (tag.first.starts_with(kept_prefix))
        tags.insert(tag);
    if (auto problem = tags_problem(tags))
      return make_error(errc::invalid_option, "invalid tags: " + *problem);
    requests.tags = std::move(tags);
    return outcome(life_->wish(requests));
  }

  void add_subscriber(const caf::group& group, const caf::actor_addr& who) {
    auto actor = caf::actor_cast<caf::strong_actor_ptr>(who);
    if (group.subscribe(actor) && subscribers_.insert(who).second)
      self()->monitor(actor);
  }

  counter_values read_counters() const {
    counter_values result;
    for (std::size_t i = 0; i < counter_names.size(); ++i)
      result.by_name.emplace(counter_names[i], (*shared_context()->count)[static_cast<counter>(i)]);
    return result;
  }

  void on_down(const caf::down_msg& down) {
    if (subscribers_.erase(down.source) > 0)
      groups_.unsubscribe(down.source);
    else if (down.source == *dispatcher_ || down.source == *holder_ || down.source == *rotation_)
      return self()->quit(caf::sec::runtime_error);
    else if (down.source == *diagnostics_collector_)
      diagnostics_collector_ = {};
    else if (down.reason != caf::exit_reason::user_shutdown)
      life_->note_death(down.reason);
    settle();
  }

  publisher groups_;
  inheritance given_;
  child<key_holder> holder_;
  child<key_rotation> rotation_;
  child<dispatcher> dispatcher_;
  child<diagnostics_collector> diagnostics_collector_;
  std::unique_ptr<role> life_;
  std::set<caf::actor_addr> subscribers_;
  std::vector<caf::response_promise> leave_requests_;
};

} // namespace

membership start_membership(caf::actor_system& system, const context_ptr& shared,
                            std::shared_ptr<configuration_pool> pool) {
  const inheritance given{std::move(pool), load_peers(*shared), load_keys(*shared),
                          shared->options.is_server() ? std::make_shared<ledger_file>(shared)
                                                      : nullptr};
  const publisher groups{system};
  auto actor = system.spawn<stateful<membership_state>>(shared, groups, given);
  return maker::make<membership>(actor, groups.views(), groups.statuses(), shared->options.self,
                                 !given.keys.empty());
}

} // namespace rapid::detail
