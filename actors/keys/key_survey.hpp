#pragma once

#include "rapid/keys.hpp"

#include "consensus/protocol/wire.hpp"

namespace rapid::detail {

/// What the members have said about their keys during one step of a rotation, and what follows.
class key_survey {
public:
  key_survey(configuration_ptr config, key_step step, cluster_key key);

  const configuration& config() const noexcept { return *config_; }
  /// The members, and then the servers.
  member_index size() const noexcept { return static_cast<member_index>(reports_.size()); }
  const member& operator[](member_index i) const {
    return i < config_->size() ? config()[i] : config_->servers()[i - config_->size()];
  }

  const cluster_key& key() const noexcept { return key_; }
  std::uint64_t challenge_of(member_index i) const {
    return reports_[i] ? reports_[i]->challenge : 0;
  }

  void record(const address& from, const wire::key_report& report);

  /// From now on, a member is awaited until it has taken the step. Returns the order for that.
  wire::key_action commit();

  bool awaits(member_index i) const;
  bool is_complete() const noexcept { return awaited_ == 0; }

  /// Why the step must not be taken, or after `commit` why it is not done. Empty if all is well.
  std::string obstacle() const;

  key_census census() const;

private:
  bool is_done(const wire::key_report& report) const;
  std::string objection(const std::optional<wire::key_report>& report) const;

  configuration_ptr config_;
  key_step step_;
  cluster_key key_;
  std::uint64_t fingerprint_;
  std::vector<std::optional<wire::key_report>> reports_;
  std::size_t awaited_;
  bool committed_ = false;
};

} // namespace rapid::detail
