#pragma once

#include <algorithm>
#include <map>
#include <utility>

#include "rapid/store.hpp"

namespace rapid::detail {

/// By the wall clock. Only reminders use it.
using date = patterns::store::date;

/// The wishes of one singleton or entity to be woken.
class reminder_list {
public:
  static constexpr std::size_t max_reminders = 1024;

  struct reminder {
    date due;
    /// Zero for one that comes once.
    std::chrono::milliseconds period{};

    bool operator==(const reminder&) const = default;
  };

  const std::map<std::string, reminder>& all() const noexcept { return by_name_; }

  /// Returns whether anything has changed. A periodic one that is set again keeps its rhythm, so
  /// that an instance may set it at each start.
  bool set(const std::string& name, reminder wish) {
    auto [known, is_new] = by_name_.try_emplace(name, wish);
    if (is_new)
      return true;
    if (wish.period.count() > 0 && known->second.period == wish.period)
      return false;
    return std::exchange(known->second, wish) != wish;
  }

  bool cancel(const std::string& name) { return by_name_.erase(name) > 0; }

  std::optional<date> next_due() const {
    auto first = std::ranges::min_element(by_name_, {}, [](const auto& x) { return x.second.due; });
    return first == by_name_.end() ? std::nullopt : std::optional{first->second.due};
  }

  /// Takes the earliest that is due, or counts on from that, round and round. A periodic one goes
  /// to its first time after `now`, so the times that it has missed count as one.
  std::optional<std::string> take_due(date now, std::size_t skipped = 0) {
    std::vector<std::pair<date, std::string_view>> ripe;
    for (const auto& [name, each] : by_name_)
      if (each.due <= now)
        ripe.emplace_back(each.due, name);
    if (ripe.empty())
      return std::nullopt;
    auto chosen = ripe.begin() + static_cast<std::ptrdiff_t>(skipped % ripe.size());
    std::ranges::nth_element(ripe, chosen);
    std::string name{chosen->second};
    if (auto& [due, period] = by_name_.at(name); period.count() > 0)
      due += ((now - due) / period + 1) * period;
    else
      by_name_.erase(name);
    return name;
  }

private:
  std::map<std::string, reminder> by_name_;
};

/// All that is kept of a singleton or entity between its instances.
struct record {
  /// A larger one is not saved, so that it cannot fail the transaction that others share with it.
  static constexpr std::size_t max_bytes = std::size_t{16} << 20U;

  /// The application's, serialized.
  std::optional<std::string> state{};
  /// The application's version of `state`.
  std::uint32_t version = 0;
  reminder_list reminders{};
};

/// A `record` as it is stored and moved. An empty record has no bytes.
struct packed_record {
  std::string bytes{};
  /// Of its earliest reminder.
  std::optional<date> due{};
};

} // namespace rapid::detail
