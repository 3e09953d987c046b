#pragma once

#include <caf/error.hpp>

#include "actors/membership/incarnation.hpp"
#include "actors/membership/publisher.hpp"
#include "consensus/rejoin_backoff.hpp"
#include "topology/configuration_pool.hpp"

namespace rapid::detail {

/// Takes a process from one incarnation to the next: joining, founding, installing decisions,
/// eviction, merging, reform and leaving. It is part of the membership actor.
class life_cycle {
public:
  struct parts {
    caf::scheduled_actor& parent;
    context_ptr shared;
    dispatcher inlet;
    publisher& groups;
    std::shared_ptr<configuration_pool> pool;
    /// From the state folder.
    std::vector<address> remembered;
  };

  explicit life_cycle(parts given);

  /// The configuration that this process is a member of, or null.
  configuration_ptr config() const;

  /// Null unless this process is a member.
  view_check confirmer() const { return current_ ? current_->confirmer() : view_check{}; }

  const tag_map& tags() const noexcept { return wishes_.tags; }

  /// When `advance` has something to do.
  std::optional<instant> next_step() const;
  void advance();

  bool is_over() const noexcept { return over_; }

  void set_tags(tag_map tags);
  void leave();
  caf::error reform();

  /// A voting actor is never restarted: it would have forgotten its votes.
  void note_death(const caf::error& reason);

  void on(const decided& news);
  void on(const snapshot_fetched& news);
  void on(const eviction_learned& news);
  void on(const quorum_report& report);
  void on(const join_progress& news);
  void on(const id_spent& news);
  void on(const founding_agreed& news);
  void on(const better_lineage_found& news);
  void on(const departed& news);

private:
  enum class timer_purpose { rejoin, reform, leave };

  const settings& options() const noexcept { return own_.shared->options; }
  journal& log() const noexcept { return own_.shared->log; }
  instant now() const { return own_.shared->machine->now(); }
  bool is_joining_as(const member_id& id) const;
  bool is_seated_in(const config_id& id) const;
  bool set_status(member_state state, std::string detail = {});
  std::vector<address> last_fellows() const;

  void take_new_id();
  void join(std::optional<heading> towards = std::nullopt);
  void found(std::optional<fork_point> origin = std::nullopt);
  void install(const configuration_ptr& config, const change_ptr& step);
  void find_ourselves_out(const change* step);
  void step_down(const std::string& why);
  void plan_reform();
  void finish_unconfirmed();
  void finish();

  parts own_;
  own_wishes wishes_;
  rejoin_backoff backoff_;
  std::optional<incarnation> current_;
  instant member_since_{};
  std::optional<std::pair<instant, timer_purpose>> timer_;
  std::vector<address> former_;      // The last view of the lineage before.
  std::optional<heading> successor_; // While departing from a lineage that has dissolved.
  bool over_ = false;
};

} // namespace rapid::detail
