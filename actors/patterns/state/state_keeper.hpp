#pragma once

#include "actors/patterns/links/questioning_actor.hpp"
#include "consensus/state/events.hpp"
#include "consensus/state/reminder_schedule.hpp"

namespace rapid::detail {

/// The host's first message to its keeper.
struct host_attached {
  caf::actor_addr host;
};

/// The member is leaving, and all instances have ended. It gets one `keeper_closed`, once the
/// states are safe or cannot be made so.
struct close_keeper {};
struct keeper_closed {};

/// All that a host has for its keeper at one moment, in order.
struct keeper_orders {
  std::vector<std::variant<load_wanted, unload_wanted>> items;
};

/// All that a keeper has for its host at one moment, in order.
struct keeper_news {
  std::vector<std::variant<state_loaded, state_saved, state_failed, state_unloaded, reminder_due,
                           keeper_closed>>
      items;
};

/// Keeps the records of one hosted name between its instances, and says when a reminder is due. It
/// takes the host's messages above, the directory from the host too, and `save_wanted` from the
/// instances. A subclass says where the records are.
class state_keeper : public questioning_actor {
public:
  using questioning_actor::questioning_actor;

  const char* name() const override { return "rapid.state_keeper"; }

protected:
  /// The subclass's own handlers.
  virtual caf::message_handler listen() = 0;

  virtual void follow(const directory& before) = 0;
  virtual void load(const load_wanted& wish) = 0;
  virtual void save(save_wanted& wish) = 0;
  virtual void unload(const unload_wanted& wish) = 0;
  virtual void look_at_timers() = 0;
  virtual bool is_own(const std::string& key) const = 0;

  /// Asked with each flush after `close_keeper`, until it returns true.
  virtual bool try_to_close() { return true; }

  /// It leaves with the next `flush`.
  template <class Item>
  void report(Item item) {
    news_.items.emplace_back(std::move(item));
  }

  /// Enters the key's reminders as they are in that record.
  void note_record(const std::string& key, const std::string& bytes);

  void flush() override;

  reminder_schedule reminders_;

private:
  caf::behavior begin() final;
  void remind();

  caf::actor_addr host_;
  keeper_news news_;
  bool is_closing_ = false;
};

} // namespace rapid::detail
