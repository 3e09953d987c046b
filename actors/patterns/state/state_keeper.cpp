#include "actors/patterns/state/state_keeper.hpp"

#include "messages/stored.hpp"

namespace rapid::detail {

namespace {

/// So that a crowd of reminders holds up no calls.
constexpr std::size_t max_reminders_at_once = 256;
constexpr std::chrono::milliseconds least_reminder_gap{1};

/// The wall clock may jump, so it is read at least this often while a reminder is set.
constexpr std::chrono::milliseconds longest_reminder_gap{1000};

} // namespace

caf::behavior state_keeper::begin() {
  return caf::message_handler{
      [this](save_wanted& wish) {
        save(wish);
        flush_soon();
      },
      [this](const keeper_orders& orders) {
        for (const auto& each : orders.items)
          is<load_wanted>(each) ? load(std::get<0>(each)) : unload(std::get<1>(each));
        flush_soon();
      },
      on_flush(),
      [this](const host_attached& news) { host_ = news.host; },
      [this](close_keeper) {
        is_closing_ = true;
        flush_soon();
      },
      [this](const directory_ptr& latest) {
        auto before = own_ptr();
        take_directory(latest);
        follow(*before);
        flush_soon();
      },
      on_wake([this] {
        remind();
        look_at_timers();
        flush_soon();
      }),
  }
      .or_else(listen());
}

void state_keeper::note_record(const std::string& key, const std::string& bytes) {
  auto found = stored::decode_record(bytes);
  if (const auto* whole = std::get_if<record>(&found))
    reminders_.set(key, whole->reminders.next_due());
}

void state_keeper::remind() {
  for (auto& each : reminders_.take_due(shared().carrier->today(), max_reminders_at_once)) {
    if (is_own(each.key))
      report(std::move(each));
    else
      reminders_.set(each.key, std::nullopt);
  }
}

void state_keeper::flush() {
  if (is_closing_ && try_to_close()) {
    is_closing_ = false;
    report(keeper_closed{});
  }
  if (auto next = reminders_.next())
    wake_at(
        now()
        + std::clamp(*next - shared().carrier->today(), least_reminder_gap, longest_reminder_gap));
  answering_actor::flush();
  auto host = caf::actor_cast<caf::actor>(host_);
  if (auto count = news_.items.size(); count > 0 && host)
    post(host, std::exchange(news_, {}), count);
}

} // namespace rapid::detail
