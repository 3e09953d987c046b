#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "rapid/status.hpp"
#include "rapid/view.hpp"

namespace rapid::sim {

/// Checks agreement, validity and stability on what subscribers receive. It sees the public API
/// only, and shares no logic with the protocol.
class checker {
public:
  /// One run of a program on one address.
  using process = std::size_t;

  struct violation {
    /// `agreement`, `validity`, `stability` or `liveness`, or one of `pattern_checker`.
    std::string invariant;
    std::string detail;
  };

  /// A server publishes views too, and must be in none.
  process add_process(const address& where, bool is_server = false);

  /// From now on, this process may go only by leaving.
  void protect(process who, bool on = true) { processes_[who].is_protected = on; }

  void asked_to_leave(process who) { processes_[who].leaving = true; }

  void observe(process who, const status& latest);
  void observe(process who, const view_change& change);

  void report(std::string invariant, std::string detail);

  const std::vector<violation>& violations() const noexcept { return violations_; }
  bool holds(const std::string& invariant) const;

  /// How many ids of protected processes were removed.
  std::size_t wrongly_removed() const noexcept { return wrongly_removed_.size(); }

  /// Every view of a lineage that anybody has published, by epoch.
  const std::map<std::uint64_t, view>& views_of(const lineage_id& lineage) const {
    return lineages_.at(lineage);
  }

  const auto& all_views() const noexcept { return lineages_; }
  std::size_t lineages() const noexcept { return lineages_.size(); }

private:
  struct process_record {
    address where;
    bool is_server = false;
    member_id id{};
    view last{};
    bool leaving = false;
    bool is_protected = false;
  };

  struct id_record {
    process owner = 0;
    lineage_id lineage{};
    std::uint64_t first_epoch = 0;
    std::uint64_t last_epoch = 0;
  };

  void check_new_view(const view& fresh);
  void check_stay(const member& who, const view& fresh);
  void check_lists(const view& before, const view_change& change);
  void check_removal(const removed_member& gone);

  std::vector<process_record> processes_;
  std::map<member_id, id_record> ids_;
  std::map<lineage_id, std::map<std::uint64_t, view>> lineages_;
  std::set<std::pair<config_id, config_id>> large_steps_checked_;
  std::set<member_id> wrongly_removed_;
  std::vector<violation> violations_;
};

} // namespace rapid::sim
