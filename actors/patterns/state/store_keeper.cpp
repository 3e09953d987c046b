#include "actors/patterns/state/store_keeper.hpp"

#include "actors/patterns/state/state_keeper.hpp"
#include "consensus/state/store_batching.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

/// One page of the rows that are due.
struct search_ended {
  patterns::store::due_query query;
  std::vector<patterns::store::due_row> rows{};
  std::optional<std::string> failure{};
};

namespace {

class store_keeper final : public state_keeper {
public:
  store_keeper(caf::actor_config& config, link_pool_ptr links, hosted_name what,
               const std::shared_ptr<patterns::store>& store, duration timeout)
      : state_keeper(config, std::move(links)), what_(std::move(what)), timeout_(timeout),
        line_(shared().carrier->open_line(store)),
        batching_(make_environment(), what_.collection(), timeout) {}

private:
  static constexpr std::chrono::seconds search_gap{1};
  static constexpr std::chrono::seconds look_ahead{2};
  static constexpr std::size_t page_rows = 1024;

  caf::message_handler listen() override {
    wiring()
        .call<commit_wanted>([this](commit_wanted& wish) {
          run(commit_ended{std::move(wish.work)},
              [](patterns::store& store, auto& job, auto by) { store.commit(job.work, by); });
        })
        .call<state_loaded>([this](state_loaded& news) {
          note_record(news.key, news.bytes);
          report(std::move(news));
        })
        .call<state_saved>([this](state_saved& news) { report(std::move(news)); })
        .call<state_failed>([this](state_failed& news) { report(std::move(news)); })
        .call<state_unloaded>([this](state_unloaded& news) {
          if (!reminders_.is_empty())
            reminders_.forget_if_after(news.key, horizon());
          report(std::move(news));
        });
    return {[this](const commit_ended& result) {
              feed(batching_, result);
              flush_soon();
            },
            [this](search_ended& result) {
              take_page(result);
              flush_soon();
            }};
  }

  void end() override {
    state_keeper::end();
    line_ = nullptr;
  }

  void load(const load_wanted& wish) override { feed(batching_, wish); }
  void unload(const unload_wanted& wish) override { feed(batching_, wish); }

  void save(save_wanted& wish) override {
    reminders_.set(wish.key, wish.what.due);
    feed(batching_, wish);
  }

  void follow(const directory&) override {
    key_placement next{own().view, what_};
    if (!next.is_same_as(placement_))
      search_at_ = now();
    placement_ = std::move(next);
    look_at_timers();
  }

  bool is_own(const std::string& key) const override {
    const auto* who = placement_.holder(key);
    return who != nullptr && who->id() == own().self;
  }

  void look_at_timers() override {
    feed(batching_, wake{});
    if (is_searching_ || std::ranges::count(placement_.candidates(), own().self, &member::id) == 0)
      return;
    if (now() < search_at_)
      return wake_at(search_at_);
    search_at_ = now() + search_gap;
    search({what_.collection(), horizon(), std::nullopt, page_rows});
  }

  void flush() override {
    feed(batching_, batch_complete{});
    state_keeper::flush();
  }

  date horizon() const { return shared().carrier->today() + look_ahead; }

  void search(patterns::store::due_query query) {
    is_searching_ = true;
    run(search_ended{std::move(query)}, [](patterns::store& store, auto& job, auto by) {
      job.rows = store.find_due(job.query, by);
    });
  }

  void take_page(search_ended& page) {
    is_searching_ = false;
    if (page.failure) {
      shared().count(counter::store_failures);
      shared().log(severity::error,
                   "cannot look for the reminders of " + printable(what_.collection()) + ": "
                       + printable(*page.failure),
                   "search failed");
      search_at_ = now() + search_gap;
    }
    // An instance knows its reminders better than the store does.
    for (const auto& [key, due] : page.rows)
      if (is_own(key) && !batching_.is_loaded(key))
        reminders_.set(key, due);
    if (page.rows.size() < page_rows)
      return look_at_timers();
    page.query.after = std::move(page.rows.back());
    search(std::move(page.query));
  }

  /// Has `call(store, job, deadline)` run on the line, and then gets the job as a message. The
  /// store's deadline comes before ours, so that its own account of a failure arrives in time.
  template <class Job, class Call>
  void run(Job given, Call call) {
    auto job = std::make_shared<Job>(std::move(given));
    auto by = std::chrono::steady_clock::now() + timeout_ / 10 * 9;
    line_->run(
        {[job, call, by](patterns::store& store) {
           try {
             call(store, *job, by);
           } catch (...) {
             job->failure = text_of_exception(std::current_exception());
           }
         },
         [job, self = address()] { tell(caf::actor_cast<caf::actor>(self), std::move(*job)); }});
  }

  hosted_name what_;
  duration timeout_;
  std::unique_ptr<store_line> line_;
  store_batching batching_;
  key_placement placement_;
  instant search_at_{};
  bool is_searching_ = false;
};

} // namespace

caf::actor spawn_store_keeper(const link_pool_ptr& links, const hosted_name& what,
                              const patterns::host_options& given) {
  return links->shared->system().spawn<store_keeper>(links, what, given.store, given.store_timeout);
}

} // namespace rapid::detail
