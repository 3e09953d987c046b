#include "actors/patterns/hosting/instance_host.hpp"

#include "actors/patterns/hosting/instance_callee.hpp"
#include "actors/runtime/joint_wakeup.hpp"
#include "consensus/leases/handover.hpp"

namespace rapid::detail {

namespace {

/// The pause before a singleton that has ended is started again.
constexpr std::chrono::milliseconds restart_gap{250};

class instance_host final : public instance_callee {
public:
  instance_host(caf::actor_config& config, link_pool_ptr links, caf::actor_addr lease_keeper,
                hosting_task task)
      : instance_callee(config, std::move(links), std::move(task)),
        lease_keeper_(std::move(lease_keeper)),
        handover_(make_environment(), instances().task().what, shared().terms),
        releases_(make_environment(), &instances()) {}

  const char* name() const override { return "rapid.instance_host"; }

private:
  using stop_reason = patterns::stop_reason;
  using phase = instance_set::phase;

  caf::behavior begin() override {
    wire_outlets();
    if (const auto& life = instances().task().life)
      tell(keeper(), host_attached{life->host = address()});
    note_load(0);
    return {
        [this](call_batch& batch) { take_calls(batch); },
        [this](reply& got) {
          take_reply(got);
          flush_soon();
        },
        [this](const life_notice& notice) { take_notice(notice); },
        [this](keeper_news& news) {
          for (const joint_wakeup woken{*this}; auto& each : news.items)
            std::visit([this](auto& item) { take_news(item); }, each);
          tend();
        },
        on_flush(),
        on_answers(),
        [this](const directory_ptr& latest) { follow_view(latest); },
        [this](const lease_renewed& news) {
          instances().renew(news.until);
          tend_after(news);
        },
        [this](const departures_over& news) { tend_after(news); },
        [this](const old_member_settled& news) { tend_after(news); },
        [this](const lease_lost&) {
          instances().depose_all(now());
          tend();
        },
        [this](close_host) {
          close();
          return caf::delegated<void>{};
        },
        on_wake([this] {
          has_any_ended_ = true;
          expire();
          tend_after(wake{});
        }),
    };
  }

  void wire_outlets() {
    wiring()
        .call<handover_advanced>([this](const handover_advanced& news) {
          may_release_all_ = may_release_all_ || news.keys.empty();
          to_release_.insert(to_release_.end(), news.keys.begin(), news.keys.end());
        })
        .call<keys_awaited>([this](const keys_awaited& news) {
          for (const auto& key : news.keys)
            instances().hasten(key);
        });
  }

  void end() override {
    instance_callee::end();
    closed_ = {};
  }

  const caf::actor& keeper() const { return instances().task().keeper; }
  bool is_singleton() const { return !instances().task().what.by_key; }

  std::string own_entry() const override { return instances().task().what.entry(); }
  void note_question(const member_asked& asked) override { feed(releases_, asked); }
  void note_answer(const member_answered& news) override { feed(handover_, news); }

  void take_calls(call_batch& batch) {
    if (batch.is_own)
      take_questions(batch);
    else
      for (const joint_wakeup woken{*this}; auto& each : batch.calls)
        admit({batch.reply_to, std::move(each)});
    flush_soon();
  }

  // -- views and leases ---------------------------------------------------------------------------

  void follow_view(const directory_ptr& latest) {
    const view_seen before = own();
    if (!take_directory(latest))
      return;
    instances().send_orders();
    tell(keeper(), latest);
    feed<handover, view_seen>(handover_, own());
    instances().keep_old_rule(handover_.placement().is_old_rule());
    const auto* self = own().view.find(own().self);
    if (before.self != own().self)
      instances().depose_all(now());
    else if (handover_.has_changed())
      instances().stop_moved(
          [&, has_seen_all = own().follows(before)](const auto& key) {
            return !has_seen_all || !handover_.has_owned(key, own().view.epoch());
          },
          self != nullptr && carries(*self, leaving_tag) ? stop_reason::leaving
                                                         : stop_reason::moved,
          now());
    feed<release_answering, view_seen>(releases_, own());
    review_held();
    tend();
  }

  template <class Event>
  void tend_after(const Event& event) {
    feed(handover_, event);
    tend();
  }

  void tend() {
    auto next = instant::max();
    {
      const joint_wakeup woken{*this};
      next = instances().tend(now());
    }
    if (next != instant::max())
      wake_at(next);
    flush_soon();
  }

  void close() {
    closed_ = make_response_promise();
    instances().stop_moved([](const auto&) { return true; }, stop_reason::leaving, now());
    review_held();
    tend();
  }

  void flush() override {
    if (is_singleton() && (may_release_all_ || !to_release_.empty())
        && has_owned({}, own().view.epoch()))
      instance_for({});
    if (std::exchange(may_release_all_, false))
      release_all();
    for (const auto& key : std::exchange(to_release_, {}))
      release(key);
    if (!wanted_.keys.empty())
      feed(handover_, std::exchange(wanted_, {}));
    if (std::exchange(has_any_ended_, false))
      feed(releases_, instances_ended{});
    if (!instances().is_any_stopping() && settled_ != own().stamp())
      tell(caf::actor_cast<caf::actor>(lease_keeper_),
           host_settled{id(), settled_ = own().stamp()});
    instances().send_orders();
    instance_callee::flush();
    if (instances().size() > 0 || !closed_.pending())
      return;
    if (!keeper())
      std::exchange(closed_, {}).deliver(caf::unit);
    else if (!std::exchange(is_keeper_closing_, true))
      tell(keeper(), close_keeper{});
  }

  // -- an instance's life -------------------------------------------------------------------------

  bool has_owned(const std::string& key, std::uint64_t since) const override {
    return handover_.has_owned(key, since);
  }

  instance_set::entry* instance_for(const std::string& key) override {
    auto at = now();
    if (auto* known = instances().find(key))
      return known;
    const auto* failed = instances().backoff().obstacle(key, at);
    if (auto free_at = std::max(restart_at_, failed != nullptr ? failed->retry_at : at);
        at < free_at) {
      wake_at(free_at);
      return nullptr;
    }
    if (!handover_.may_start(key)) {
      wanted_.keys.push_back(key);
      return nullptr;
    }
    if (!instances().has_lease(at) || shared().is_closed)
      return nullptr;
    auto& fresh = instances().add(key, at);
    if (!keeper())
      spawn_instance(fresh, {});
    return &fresh;
  }

  void spawn_instance(instance_set::entry& each, std::string record_bytes) {
    instances().spawn(each, own().view, std::move(record_bytes));
    monitor(each.second.actor);
  }

  void take_notice(const life_notice& notice) {
    if (notice.what == life_notice::kind::save_begun)
      return note_save_begun(notice.instance, notice.number);
    auto& each = *instances().find(notice.instance);
    if (notice.what == life_notice::kind::loading) {
      instances().note_loading(each, now());
    } else if (notice.what == life_notice::kind::stop_asked) {
      instances().stop(each, stop_reason::asked, now());
    } else {
      each.second.now = phase::running;
      each.second.last_used = now();
      release(each.first);
      return flush_soon();
    }
    tend();
  }

  void note_down(const caf::actor_addr& who, const caf::error& reason) override {
    auto ended = instances().note_down(who.id(), reason, now());
    if (!ended)
      return;
    const outcome lost{0, fate::unreachable, "its instance has ended: " + describe(reason)};
    if (ended->has_failed_calls)
      fail_open(who.id(), lost);
    if (ended->failed_start)
      fail_held(ended->key, ended->failed_start);
    if (!keeper())
      remove(ended->key);
    flush_soon();
  }

  void remove(const std::string& key) {
    instances().remove(key);
    if (is_singleton())
      wake_at(restart_at_ = now() + restart_gap);
    has_any_ended_ = true;
    release(key);
  }

  // -- what the keeper says -----------------------------------------------------------------------

  void take_news(state_loaded& news) {
    if (auto& each = *instances().find(news.key); each.second.now == phase::loading)
      spawn_instance(each, std::move(news.bytes));
  }

  void take_news(const state_saved& news) {
    const auto& each = instances().find(news.key)->second;
    note_saved(each.id, news.number);
    if (each.actor && static_cast<const instance_life&>(*each.gate).wants_saves_told)
      tell(each.actor, life_step{.what = life_step::kind::saved, .number = news.number});
  }

  void take_news(const state_failed& news) {
    auto& each = *instances().find(news.key);
    auto title = instance_title(instances().task().what, news.key);
    if (each.second.now == phase::loading) {
      shared().count(news.is_overflow ? counter::calls_overflowed : counter::starts_failed);
      fail_held(news.key, make_error(news.is_overflow ? errc::overflow : errc::store_failed,
                                     "cannot load " + title + ": " + news.cause));
    }
    auto failure = make_error(errc::store_failed, "cannot save " + title + ": " + news.cause);
    const outcome how{0, fate::answered, {}, caf::make_message(failure)};
    fail_unsaved(each.second.id, how);
    if (each.second.open > 0)
      fail_open(each.second.id, how);
    instances().depose(each, stop_reason::store_failed, now(), failure);
  }

  void take_news(const state_unloaded& news) {
    fail_unsaved(instances().find(news.key)->second.id,
                 {0, fate::unreachable, "its instance has failed before it could save"});
    remove(news.key);
  }

  /// A reminder goes the way of any call.
  void take_news(const reminder_due& news) {
    admit({nullptr,
           {0, news.key,
            caf::make_message(life_step{life_step::kind::remind, {}, news.earlier_tries}),
            now() + reminder_schedule::last_retry, own().stamp()}});
  }

  void take_news(keeper_closed) { std::exchange(closed_, {}).deliver(caf::unit); }

  caf::actor_addr lease_keeper_;
  handover handover_;
  release_answering releases_;
  // What the next flush attends to.
  start_wanted wanted_;
  std::vector<std::string> to_release_;
  bool may_release_all_ = false;
  bool has_any_ended_ = false;

  instant restart_at_{};
  view_stamp settled_;
  caf::response_promise closed_;
  bool is_keeper_closing_ = false;
};

} // namespace

caf::actor spawn_instance_host(const link_pool_ptr& links, const caf::actor& lease_keeper,
                               hosting_task task) {
  return links->shared->system().spawn<instance_host>(links, lease_keeper.address(),
                                                      std::move(task));
}

} // namespace rapid::detail
