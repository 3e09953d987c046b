#pragma once

#include <deque>

#include "actors/platform/simulated/simulated_process.hpp"

namespace rapid::detail {

/// CAF's connections between simulated processes, as TCP on the simulated network would carry them:
/// in order, late when packets are lost, and ended when they stay unacknowledged. Two processes
/// have one connection, whichever has dialed. Either end can lose it without the other knowing.
class simulated_connections {
public:
  /// A process, by the order in which they were added.
  using station = std::size_t;
  using selector = std::function<bool(const address& from, const address& to)>;

  /// Runs in the receiving process.
  using arrival = std::function<void()>;

  simulated_connections(timeline& time, simulated_network& network)
      : time_(time), network_(network) {}

  station add(std::shared_ptr<simulated_process> process);

  /// `done` gets the cause of a failure, or an empty one.
  void dial(station from, station to, const std::function<void(std::string)>& done);

  /// `lost` runs in `from` when its connection to `to` ends, or now if it has none.
  void watch(station from, station to, duration patience, arrival lost);

  /// Without a connection, it is lost.
  void send(station from, station to, arrival what);

  void hang_up(station from, station to);
  void hang_up_all(station from);

  /// A middlebox resets the selected connections, or with `forgets` silently drops all their
  /// packets.
  void disturb(const selector& applies, bool forgets);

  /// While set, drops the packets of these connections alone, as a firewall on CAF's port would.
  selector blocked;

private:
  /// One process's end of a connection.
  struct end {
    station home = 0;
    station peer = 0;
    std::weak_ptr<end> other{};
    bool is_open = true;
    bool is_forgotten = false;
    bool is_retrying = false;
    duration patience = std::chrono::seconds{4};
    /// A null one closes the connection.
    std::vector<arrival> unsent{};
    instant last_arrival{};
    std::vector<arrival> watchers{};
  };

  struct site {
    std::shared_ptr<simulated_process> process;
    std::map<station, std::shared_ptr<end>> ends{};
    /// A paused or slow process takes its events in any order, but these in theirs.
    std::deque<arrival> inbox{};
  };

  link_path path_of(station from, station to);
  std::shared_ptr<end> open_end(station from, station to) const;
  void connect(station from, station to);
  void transmit(const std::shared_ptr<end>& own, instant since, int attempt);
  void arrive(const std::weak_ptr<end>& at, const std::vector<arrival>& segments);
  void run_in(station where, arrival what);
  void lose(end& own);

  timeline& time_;
  simulated_network& network_;
  std::deque<site> sites_;
};

} // namespace rapid::detail
