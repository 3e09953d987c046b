#pragma once

#include "actors/membership/incarnation.hpp"
#include "actors/membership/publisher.hpp"
#include "topology/configuration_pool.hpp"

namespace rapid::detail {

/// What a process is to its cluster: a member, or a server of its ensemble. It is part of the
/// membership actor, which passes it all that the protocol's actors report.
class role {
public:
  struct parts {
    caf::scheduled_actor& parent;
    context_ptr shared;
    dispatcher inlet;
    publisher& groups;
    std::shared_ptr<configuration_pool> pool;
  };

  explicit role(parts given) : own_(std::move(given)) {}
  role(const role&) = delete;
  role& operator=(const role&) = delete;
  virtual ~role() = default;

  /// The configuration that this process has a place in, or null.
  configuration_ptr config() const {
    return current_ && current_->has_place() ? current_->config() : nullptr;
  }

  /// Null between two ids.
  const incarnation* current() const { return current_ ? &*current_ : nullptr; }

  /// From now on, `listener` gets the last alerts of each configuration.
  void keep_informed(receiver<alerts_listed> listener) { archivist_ = std::move(listener); }

  bool is_over() const noexcept { return over_; }

  /// When `advance` has something to do.
  virtual std::optional<instant> next_step() const = 0;
  virtual void advance() = 0;

  virtual own_requests requests() const = 0;
  virtual caf::error wish(const own_requests& requests) = 0;
  virtual void leave() = 0;
  virtual caf::error reform() = 0;

  /// A voting actor is never restarted empty: it would have forgotten its votes.
  virtual void note_death(const caf::error& reason) = 0;

  void on(const decided& news);
  void on(const snapshot_fetched& news);
  virtual void on(const eviction_learned& news) = 0;
  virtual void on(const quorum_report& report) = 0;
  virtual void on(const join_progress& news) = 0;
  virtual void on(const id_spent&) {}
  virtual void on(const founding_agreed&) {}
  virtual void on(const ensemble_convened&) {}
  virtual void on(const better_lineage_found&) {}
  virtual void on(const departed&) {}

protected:
  const settings& options() const noexcept { return own_.shared->options; }
  logger& log() const noexcept { return own_.shared->log; }
  instant now() const { return own_.shared->platform->now(); }

  bool is_joining_as(const member_id& id) const;
  bool is_seated_in(const config_id& id) const;
  bool set_status(member_state state, std::string detail = {});
  void publish(const configuration_ptr& config, const change* change);
  void finish(std::string detail = {});

  /// `change` led to `config` from the current one, or is null after a jump.
  virtual void install(const configuration_ptr& config, const change_ptr& change) = 0;

  parts own_;
  std::optional<incarnation> current_;

private:
  receiver<alerts_listed> archivist_;
  bool over_ = false;
};

} // namespace rapid::detail
