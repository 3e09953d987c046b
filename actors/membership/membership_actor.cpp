#include "actors/membership/membership_actor.hpp"

#include <caf/typed_response_promise.hpp>

#include "actors/membership/incarnation.hpp"
#include "actors/membership/publisher.hpp"
#include "actors/runtime/actor_state.hpp"
#include "consensus/rejoin_backoff.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {
namespace {

using full_interface = membership_actor::extend_with<supervisor, receiver<wake>>;

class membership_state : public actor_state<full_interface> {
public:
  static constexpr const char* name = "rapid.membership";

  membership_state(birth start, publisher groups, std::shared_ptr<configuration_pool> pool)
      : actor_state(std::move(start)), groups_(std::move(groups)),
        pool_(std::move(pool)), wishes_{options().tags}, backoff_(times()) {}

  membership_state(const membership_state&) = delete;
  membership_state& operator=(const membership_state&) = delete;

  ~membership_state() {
    current_.reset();
    wire().close();
    groups_.stop();
    for (auto& promise : leave_requests_)
      promise.deliver(caf::unit);
  }

  behavior make_behavior() {
    self()->set_down_handler([this](const caf::down_msg& down) { on_down(down); });
    self()->set_error_handler([this](const caf::error& error) { log().debug(describe(error)); });
    self()->set_exit_handler([this](const caf::exit_msg& exit) {
      if (exit.reason)
        begin_leaving();
    });
    dispatcher_ = {*self(), spawn_dispatcher(self()->system(), shared_context())};
    begin();
    wire().open(*dispatcher_);
    return {
        [this](const get_view&) { return groups_.last_view(); },
        [this](const get_status&) { return groups_.last_status(); },
        [this](const get_counters&) { return read_counters(); },
        [this](const subscribe& request) {
          add_subscriber(groups_.statuses(), request.statuses.address());
          add_subscriber(groups_.views(), request.views.address());
        },
        [this](const unsubscribe& request) { groups_.unsubscribe(request.subscriber); },
        [this](const set_tags& request) -> caf::result<void> {
          if (auto problem = tags_problem(request.tags))
            return make_error(errc::invalid_option, "invalid tags: " + *problem);
          wishes_.tags = request.tags;
          if (current_)
            current_->wish(wishes_);
          return caf::unit;
        },
        [this](const leave&) -> caf::result<void> {
          leave_requests_.push_back(self()->make_response_promise());
          begin_leaving();
          return caf::delegated<void>{};
        },
        [this](const decided& news) { on_decision(news.made); },
        [this](const snapshot_fetched& news) { on_snapshot(news.source.body().data); },
        [this](const eviction_learned& news) {
          if (is_current(news.id))
            step_down("the cluster has removed this member");
        },
        [this](const quorum_report& report) { on_quorum(report); },
        [this](const join_progress& news) {
          if (is_current(news.id) && !current_->config()
              && set_status(member_state::joining, news.detail))
            log().warn("still joining: " + news.detail);
        },
        [this](const id_spent& news) {
          if (is_current(news.id) && !current_->config())
            begin();
        },
        [this](const departed&) { finish(); },
        on_wake([this] { on_timer(); }),
    };
  }

private:
  bool is_current(const member_id& id) const { return current_ && current_->self().id() == id; }

  bool is_seated_in(const config_id& id) const {
    return current_ && current_->is_member() && current_->config()->id() == id;
  }

  bool set_status(member_state state, std::string detail = {}) {
    auto id = current_ ? current_->self().id() : groups_.last_status().id;
    return groups_.publish(status{state, id, std::move(detail)});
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

  /// Takes a new id, and founds or joins with it.
  void begin() {
    std::vector<address> peers;
    for (const auto& who : groups_.last_view().members())
      if (who.address() != options().self)
        peers.push_back(who.address());
    current_.reset();
    current_.emplace(*self(), shared_context(), *dispatcher_, wishes_.tags);
    set_status(member_state::joining);
    if (options().seeds.empty() && peers.empty())
      install(configuration::found(machine().random_id<lineage_id>(), current_->self(),
                                   options().marks),
              nullptr);
    else
      current_->join(std::move(peers));
  }

  void on_decision(const decision& made) {
    if (!is_seated_in(made.parent))
      return;
    if (!current_->config()->permits(*made.step))
      return count(counter::dropped_senseless);
    install(pool_->apply(*current_->config(), *made.step), made.step);
  }

  void on_snapshot(const roster& data) {
    if (!current_)
      return;
    auto held = current_->config();
    if (held
        && (!current_->is_member() || held->lineage() != data.lineage || held->at() >= data.at))
      return;
    auto config = pool_->restore(data);
    if (!config || !config->find(current_->self().id()))
      return count(counter::dropped_senseless);
    count(counter::snapshot_catch_ups, held ? 1 : 0);
    install(config, nullptr);
  }

  void install(const configuration_ptr& config, const change_ptr& step) {
    if (!current_->config())
      member_since_ = now();
    current_->install(config, step);
    if (!current_->is_member()) {
      if (!wishes_.leave)
        return step_down("the cluster has removed this member in epoch "
                         + std::to_string(number(config->at())));
      timer_at_.reset();
      return current_->depart();
    }
    current_->wish(wishes_);
    count(counter::views);
    log().info("epoch " + std::to_string(number(config->at())) + " has "
               + std::to_string(config->size()) + (config->size() == 1 ? " member" : " members"));
    set_status(member_state::member);
    groups_.publish(config, step.get());
  }

  void on_quorum(const quorum_report& report) {
    if (!is_seated_in(report.in))
      return;
    if (report.reachable) {
      log().info("a quorum answers again");
      set_status(member_state::member);
      return;
    }
    auto detail = "only " + std::to_string(report.present) + " of "
                  + std::to_string(current_->config()->size()) + " members answer";
    log().warn("no quorum: " + detail);
    set_status(member_state::no_quorum, detail);
    if (wishes_.leave)
      finish();
  }

  /// A voting actor is never restarted: it would have forgotten its votes.
  void on_down(const caf::down_msg& down) {
    if (subscribers_.erase(down.source) > 0)
      groups_.unsubscribe(down.source);
    else if (down.source == *dispatcher_)
      self()->quit(caf::sec::runtime_error);
    else if (current_ && down.reason != caf::exit_reason::user_shutdown) {
      count(counter::actors_died);
      step_down("an actor of the protocol has died: " + describe(down.reason));
    }
  }

  void step_down(const std::string& why) {
    if (wishes_.leave)
      return finish();
    current_.reset();
    count(counter::evictions);
    auto wait = backoff_.after_eviction(now() - member_since_);
    auto detail = why;
    if (options().rejoin) {
      detail += "; rejoining in "
                + std::to_string(std::chrono::ceil<std::chrono::seconds>(wait).count()) + " s";
      set_timer(wait);
    }
    log().warn("evicted: " + detail);
    set_status(member_state::evicted, detail);
  }

  void begin_leaving() {
    if (std::exchange(wishes_.leave, true))
      return;
    if (groups_.last_status().state != member_state::member)
      return finish();
    current_->wish(wishes_);
    set_timer(times().leave_deadline());
  }

  void set_timer(duration wait) {
    timer_at_ = now() + wait;
    wake_at(timer_at_);
  }

  void on_timer() {
    if (!timer_at_ || now() < *timer_at_)
      return wake_at(timer_at_);
    timer_at_.reset();
    if (!wishes_.leave)
      return begin();
    log().warn(
        "the cluster did not confirm the leave in time, and may report this member as failed");
    finish();
  }

  void finish() {
    set_status(member_state::left);
    self()->quit();
  }

  publisher groups_;
  std::shared_ptr<configuration_pool> pool_;
  own_wishes wishes_;
  rejoin_backoff backoff_;
  child<dispatcher> dispatcher_;
  std::optional<incarnation> current_;
  instant member_since_{};
  std::optional<instant> timer_at_; // For a leaver, its deadline; else the time to rejoin.
  std::set<caf::actor_addr> subscribers_;
  std::vector<caf::response_promise> leave_requests_;
};

} // namespace

membership start_membership(caf::actor_system& system, const context_ptr& shared,
                            std::shared_ptr<configuration_pool> pool) {
  const publisher groups{system};
  auto actor = system.spawn<stateful<membership_state>>(shared, groups, std::move(pool));
  return {actor, groups.views(), groups.statuses(), shared->options.self};
}

} // namespace rapid::detail
