#pragma once

#include <deque>
#include <optional>

#include "actors/platform/counters.hpp"
#include "actors/platform/simulated/simulated_disk.hpp"
#include "actors/platform/simulated/simulated_links.hpp"
#include "apps/sim/checker.hpp"
#include "apps/sim/process_disk.hpp"
#include "consensus/protocol/settings.hpp"
#include "rapid/membership.hpp"
#include "topology/configuration_pool.hpp"

namespace rapid::sim {

using detail::counter;
using detail::duration;
using detail::instant;
using detail::link_fault;

using host_list = std::vector<std::size_t>;

/// The numbers from `first` up to but without `last`.
host_list hosts(std::size_t first, std::size_t last);

host_list without(host_list all, const host_list& some);

/// Simulated hosts have addresses on paper only: no packet leaves the process.
address address_of(std::size_t host);
std::size_t host_of(const address& where);

/// Selects the links from any of `from` to any of `to`.
std::function<bool(const address&, const address&)> links(const host_list& from,
                                                          const host_list& to);

/// A member's tags, without those that the patterns add.
tag_map own_tags_of(const member& who);

/// One run of a member, and what a subscriber in it has received.
struct node {
  std::size_t host = 0;
  checker::process serial = 0;
  std::shared_ptr<detail::simulated_process> process{};
  std::shared_ptr<detail::counters> count{};
  std::optional<membership> member{};
  rapid::status status{};
  rapid::view view{};
  std::vector<removed_member> last_removed{};
  std::size_t views = 0;
  instant view_at{};
  bool leaving = false;
  bool is_server = false;
  bool well = true;
  /// Null if its host has none.
  std::shared_ptr<process_disk> disk{};

  /// Each id that it has had, and since when.
  std::vector<std::pair<member_id, instant>> ids{};
  /// Each view that it has published, and when.
  std::vector<std::pair<rapid::view, instant>> past_views{};
  /// All the tags that it was asked to have. The last should stand.
  std::vector<tag_map> asked_tags{};
  instant started_at{};
  instant leave_asked_at = instant::max();
  instant left_at = instant::max();
  instant crashed_at = instant::max();
  bool was_sick = false;
  bool was_evicted = false;
  /// It has another key or cluster name.
  bool is_stranger = false;

  bool is_running() const { return process->is_running(); }
};

/// Production members on numbered hosts of a simulated network, with a checker on all they publish.
class simulated_cluster {
public:
  explicit simulated_cluster(std::uint64_t seed) : time(seed) {}
  simulated_cluster(const simulated_cluster&) = delete;
  simulated_cluster& operator=(const simulated_cluster&) = delete;
  ~simulated_cluster();

  node& start(std::size_t host, const host_list& seeds);
  node& start_with(std::size_t host, detail::settings options, double clock_rate = 1);

  /// Starts an ensemble, on hosts of its own. Members that start from now on use it, whatever their
  /// seeds.
  void convene(std::size_t servers);

  node& start_server(std::size_t host);

  host_list with_servers(host_list group) const;

  /// The process dies, and its host refuses packets.
  void crash(const host_list& group);
  void leave(const host_list& group);
  void set_tags(std::size_t host, tag_map tags);
  void set_health(std::size_t host, bool well);

  /// Asks as an application would. `answer` gets the error, which is false if there is none.
  void reform(std::size_t host, const std::function<void(const caf::error&)>& answer = {});
  void manage_keys(std::size_t host, const rapid::manage_keys& request,
                   const std::function<void(const caf::error&)>& answer = {});

  /// Drops all packets between the two groups, both ways, until the network heals.
  void split(const host_list& one, const host_list& other);

  /// From now on, removing any of these breaks the stability invariant.
  void protect(const host_list& group, bool on = true);

  /// Starts host 0, then the others at once.
  void launch(std::size_t size);

  /// With `verbose`, writes a line among the members' logs.
  void note(const std::string& what, const host_list& group = {}) const;

  /// Whether all of `group` are members of one view that has them and nobody else. For nobody,
  /// whether the servers have an empty view.
  bool converged(const host_list& group) const;
  bool converge(const host_list& group, duration limit = std::chrono::seconds{60});

  /// The latest run on that host.
  node& operator[](std::size_t host) const { return *latest_.at(host); }

  bool has_started(std::size_t host) const { return latest_.contains(host); }

  /// The hosts whose latest run has not ended.
  host_list running() const;

  const std::deque<node>& runs() const noexcept { return runs_; }

  /// The run that has or had that id.
  const node& owner_of(const member_id& id) const { return *owners_.at(id); }

  /// The sum over all runs.
  std::uint64_t total(counter which) const;

  detail::timeline time;
  detail::simulated_network network{time};
  /// For the patterns.
  std::shared_ptr<detail::simulated_links> pattern_links =
      std::make_shared<detail::simulated_links>(time, network,
                                                detail::simulated_links::fidelity::full);
  checker check;

  /// Called with each run that has just started.
  std::function<void(node&)> on_start;

  /// What `start` starts from.
  detail::settings defaults;
  /// Whether `defaults.detector` is the default one.
  bool has_window_policy = true;
  host_list ensemble;
  /// What `ensemble` was until each time that a server was replaced by one on another host.
  std::map<instant, host_list> former_ensembles;

  /// For each size that a member has seen, when one first and last did.
  std::map<std::size_t, std::pair<instant, instant>> sizes_seen;

  /// When each view was first published.
  std::map<config_id, instant> first_seen;
  std::size_t reform_requests = 0;
  /// The hosts that have a state folder.
  std::map<std::size_t, std::shared_ptr<detail::simulated_disk>> disks;

  /// Off, each member computes its own configurations, which is closer to life but needs memory.
  bool share_configurations = true;

  /// Writes every member's log to standard error, with the simulated time.
  bool verbose = false;

private:
  void listen_to(node& run);

  std::shared_ptr<detail::configuration_pool> pool_ =
      std::make_shared<detail::configuration_pool>();
  std::deque<node> runs_;
  std::map<std::size_t, node*> latest_;
  std::map<member_id, const node*> owners_;
};

} // namespace rapid::sim
