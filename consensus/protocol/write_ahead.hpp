#pragma once

#include "consensus/protocol/effects.hpp"

namespace rapid::detail {

/// Makes sure that nothing is said before the state that it rests on is on disk. While a write
/// fails, the packets that rest on it are dropped, as the network might drop them. The notices are
/// held instead, since roles rely on getting those; of each type, the latest replaces the others.
class write_ahead {
public:
  /// The effects that may be carried out. `write` blocks until the state would outlive a crash, and
  /// returns false if it cannot. Then the machine is woken at `retry_at`, to persist it again.
  template <class Write>
  std::vector<effect> release(effects todo, Write write, instant retry_at) {
    if (!todo.persist)
      return std::move(todo.then);
    auto is_written = write(*todo.persist);
    if (is_written && held_.empty())
      return std::move(todo.then);
    std::vector<effect> free;
    for (auto& each : todo.then) {
      if (auto* next = std::get_if<notify>(&each))
        hold(std::move(*next));
      else if (is_written || !is_packet(each))
        free.push_back(std::move(each));
    }
    if (is_written)
      std::ranges::move(std::exchange(held_, {}), std::back_inserter(free));
    else
      free.emplace_back(set_timer{retry_at});
    return free;
  }

private:
  static bool is_packet(const effect& x) {
    return std::holds_alternative<send_packet>(x) || std::holds_alternative<send_probe>(x);
  }

  void hold(notify next) {
    std::erase_if(held_, [&](const notify& x) { return x.notice.type() == next.notice.type(); });
    held_.push_back(std::move(next));
  }

  std::vector<notify> held_;
};

} // namespace rapid::detail
