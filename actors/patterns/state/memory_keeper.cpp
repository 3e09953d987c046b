#include "actors/patterns/state/memory_keeper.hpp"

#include "actors/patterns/state/state_keeper.hpp"
#include "consensus/state/state_collecting.hpp"
#include "consensus/state/state_giving.hpp"
#include "topology/attributes.hpp"

namespace rapid::detail {

namespace {

class memory_keeper final : public state_keeper {
public:
  memory_keeper(caf::actor_config& config, link_pool_ptr links, hosted_name what)
      : state_keeper(config, std::move(links)), table_(std::move(what)),
        collecting_(make_environment(), &table_), giving_(make_environment(), &table_) {}

private:
  caf::message_handler listen() override {
    note_load(0); // A save is so little work that it is done on the instance's thread.
    wiring()
        .call<states_adopted>([this](const states_adopted& news) {
          for (const auto& key : news.keys)
            note_record(key, table_.bytes_of(key));
        })
        .call<collecting_advanced>([this](const collecting_advanced& news) {
          if (news.keys.empty())
            to_try_.assign(waiting_.begin(), waiting_.end());
          to_try_.insert(to_try_.end(), news.keys.begin(), news.keys.end());
        });
    return {on_answers(), [this](const call_batch& batch) {
              take_questions(batch);
              flush_soon();
            }};
  }

  void end() override {
    state_keeper::end();
    give_up("this member has ended");
  }

  std::string own_entry() const override { return states_entry(table_.what()); }
  void note_answer(const member_answered& news) override { collect(news); }

  /// A view may still give keys to a member that is leaving. Their records are safer where they
  /// are.
  template <class Event>
  void collect(const Event& event) {
    if (!shared().is_closed)
      feed(collecting_, event);
  }

  void note_question(const member_asked& asked) override {
    feed(giving_, asked);
    has_changed_ = has_changed_ || !asked.what.taken.empty();
  }

  bool is_own(const std::string& key) const override { return table_.is_own(key); }

  void follow(const directory& before) override {
    // The others have started those keys afresh, or will.
    if (before.incarnation != own().incarnation)
      give_up("this member has lost its place in the view");
    // A stray's reminders are dropped when they fall due, and the stray may come back.
    if (auto had_strays = !table_.all_strays().empty(); table_.follow(own()) && had_strays)
      table_.all().for_each(
          [this](const auto& each) { note_record(each.first, each.second.bytes); });
    collect(table_followed{});
    has_changed_ = true;
  }

  void load(const load_wanted& wish) override {
    waiting_.insert(wish.key);
    to_try_.push_back(wish.key);
  }

  void save(save_wanted& wish) override {
    if (void_.contains(wish.key))
      return;
    reminders_.set(wish.key, wish.what.due);
    table_.update(wish.key, std::move(wish.what.bytes));
  }

  void unload(const unload_wanted& wish) override {
    if (waiting_.erase(wish.key) + void_.erase(wish.key) == 0)
      table_.end_use(wish.key);
    has_changed_ = true;
    report(state_unloaded{wish.key});
  }

  void look_at_timers() override {
    collect(wake{});
    has_changed_ = true;
  }

  void flush() override {
    states_wanted missing;
    for (auto& key : std::exchange(to_try_, {})) {
      if (!waiting_.contains(key) || shared().is_closed)
        continue;
      if (collecting_.has_arrived(key))
        hand_out(key);
      else
        missing.keys.push_back(std::move(key));
    }
    if (!missing.keys.empty())
      collect(missing);
    if (std::exchange(has_changed_, false))
      feed(giving_, states_changed{});
    state_keeper::flush();
  }

  void hand_out(const std::string& key) {
    waiting_.erase(key);
    if (auto size = table_.all().size();
        size < shared().limits.max_entities || table_.all().contains(key)) {
      const auto& bytes = table_.begin_use(key);
      // The key may have been elsewhere, and have lost its reminders there.
      if (!reminders_.is_empty())
        note_record(key, bytes);
      return report(state_loaded{key, bytes});
    }
    void_.insert(key);
    report(state_failed{key,
                        "the member already keeps the state of "
                            + std::to_string(table_.all().size()) + " entities",
                        true});
  }

  /// The view that moves this member's keys may be still to come.
  bool try_to_close() override {
    const auto& placement = table_.placement();
    auto has_heir = std::ranges::any_of(placement.candidates(),
                                        [this](const member& x) { return x.id() != own().self; });
    auto is_giving = table_.all_strays().size() > table_.all_strays().count({});
    if (is_giving || (!table_.all().empty() && has_heir && !placement.is_old_rule()))
      return false;
    give_up(has_heir ? "no state moves at a leave beside release 0.1.0"
                     : "no other member hosts that name");
    return true;
  }

  void give_up(const std::string& why) {
    table_.all().for_each([this](const auto& each) {
      if (each.second.is_in_use)
        void_.insert(each.first);
    });
    reminders_ = {};
    if (auto lost = table_.clear(); lost > 0) {
      shared().count(counter::states_lost, lost);
      shared().log(severity::warn, "the state of " + std::to_string(lost) + " of the keys of "
                                       + printable(table_.what().name) + " is lost, since " + why
                                       + "; give that name a store to keep it");
    }
  }

  kept_states table_;
  state_collecting collecting_;
  state_giving giving_;
  std::set<std::string> waiting_;   // Loads whose state has not arrived.
  std::vector<std::string> to_try_; // Those of them that may have now.
  std::set<std::string> void_;      // Instances that have no record here any more.
  bool has_changed_ = false;
};

} // namespace

caf::actor spawn_memory_keeper(const link_pool_ptr& links, const hosted_name& what) {
  return links->shared->system().spawn<memory_keeper>(links, what);
}

} // namespace rapid::detail
