#pragma once

#include "actors/membership/role.hpp"
#include "consensus/membership/rejoin_backoff.hpp"

namespace rapid::detail {

/// Takes a member from one incarnation to the next: joining, founding, eviction, merging, reform
/// and leaving.
class life_cycle final : public role {
public:
  /// `remembered` are the peers from the state folder.
  life_cycle(parts given, std::vector<address> remembered);

  std::optional<instant> next_step() const override;
  void advance() override;

  own_requests requests() const override { return requests_; }
  caf::error wish(const own_requests& requests) override;
  void leave() override;
  caf::error reform() override;
  void note_death(const caf::error& reason) override;

  using role::on;
  void on(const eviction_learned& news) override;
  void on(const quorum_report& report) override;
  void on(const join_progress& news) override;
  void on(const id_spent& news) override;
  void on(const founding_agreed& news) override;
  void on(const better_lineage_found& news) override;
  void on(const departed& news) override;

private:
  enum class timer_purpose { rejoin, reform, leave };

  std::vector<address> last_fellows() const;

  void take_new_id();
  void join(std::optional<merge_target> towards = std::nullopt);
  void found(std::optional<fork_point> origin = std::nullopt);
  void install(const configuration_ptr& config, const change_ptr& change) override;
  void find_ourselves_out(const change* change);
  void step_down(const std::string& why);
  void plan_reform();
  void finish_unconfirmed();

  std::vector<address> remembered_;
  own_requests requests_;
  rejoin_backoff backoff_;
  instant member_since_{};
  std::optional<std::pair<instant, timer_purpose>> timer_;
  std::vector<address> former_;           // The last view of the lineage before.
  std::optional<merge_target> successor_; // While departing from a lineage that has dissolved.
  bool convalescing_ = false;             // It would join now, if it were well.
};

} // namespace rapid::detail
