#pragma once

#include "actors/runtime/replay_group.hpp"
#include "rapid/membership.hpp"
#include "topology/configuration.hpp"

namespace rapid::detail {

/// The groups of a member, and what was last published to them.
class publisher {
public:
  explicit publisher(caf::actor_system& system);

  actor_group views() const { return views_->handle(); }
  actor_group statuses() const { return statuses_->handle(); }
  const caf::intrusive_ptr<replay_group>& events() const noexcept { return events_; }
  const view& last_view() const noexcept { return view_; }
  const status& last_status() const noexcept { return status_; }

  /// `change` is the change from the last view, or null if that is not the parent.
  void publish(const configuration_ptr& config, const change* change);

  void publish(status latest);

  void unsubscribe(const caf::actor_addr& subscriber);
  void stop();

private:
  caf::intrusive_ptr<replay_group> views_;
  caf::intrusive_ptr<replay_group> statuses_;
  caf::intrusive_ptr<replay_group> events_;
  view view_;
  status status_;
};

} // namespace rapid::detail
