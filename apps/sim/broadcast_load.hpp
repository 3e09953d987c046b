#pragma once

#include "apps/sim/simulated_cluster.hpp"

namespace rapid::sim {

/// Has members send events and queries, and checks what comes of them, through the public API. What
/// it finds breaks the invariant `broadcast`.
class broadcast_load {
public:
  explicit broadcast_load(simulated_cluster& cluster) : cluster_(cluster) {}
  broadcast_load(const broadcast_load&) = delete;
  broadcast_load& operator=(const broadcast_load&) = delete;

  /// Ends the cluster's runs, whose actors would go on reporting to it.
  ~broadcast_load() {
    cluster_.crash(cluster_.running());
    cluster_.time.clear();
  }

  /// Sends a few a second, until `stop`.
  void begin();
  void stop() { is_stopped_ = true; }

  /// Once the cluster has settled: an event that any lasting member has got must reach all that
  /// were in its view and have lasted, and all members must answer a query.
  void demand_delivery();

  /// Subscribes to each run that is new, and answers its queries.
  void attach();

  /// Both return the broadcast's number, which is also its name. `tags` is a filter.
  std::size_t send_event_from(const node& run, const std::vector<std::string>& tags = {});
  std::size_t send_query_from(const node& run, duration timeout);

  struct record {
    const node* sender = nullptr;
    rapid::view view{};
    instant sent_at{};
    bool is_query = false;
    bool is_filtered = false;
    /// The runs whose applications have got it.
    std::set<const node*> reached{};
    /// Once its sender has been answered.
    std::optional<caf::error> error{};
    std::optional<query_result> result{};
  };

  const record& operator[](std::size_t number) const { return records_.at(number); }

private:
  void tick();
  void note_arrival(const node& run, const std::string& name, const std::string& payload);
  void check_result(std::size_t number, const query_result& result);
  void check_spread(std::size_t number);
  void report(std::size_t number, const std::string& what);

  simulated_cluster& cluster_;
  std::deque<record> records_;
  std::size_t attached_ = 0;
  bool is_stopped_ = false;
};

} // namespace rapid::sim
