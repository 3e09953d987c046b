#include "actors/membership/publisher.hpp"

#include <caf/actor_cast.hpp>
#include <caf/make_counted.hpp>

#include "topology/maker.hpp"
#include "topology/view_difference.hpp"

namespace rapid::detail {

publisher::publisher(caf::actor_system& system)
    : views_(caf::make_counted<replay_group>(system, "rapid.views")),
      statuses_(caf::make_counted<replay_group>(system, "rapid.statuses")),
      events_(caf::make_counted<replay_group>(system, "rapid.events")) {}

void publisher::publish(const configuration_ptr& config, const change* change) {
  auto before = std::exchange(view_, maker::make<view>(config));
  views_->publish(caf::make_message(difference(before, view_, change)),
                  [current = view_] { return caf::make_message(difference({}, current)); });
}

void publisher::publish(status latest) {
  status_ = std::move(latest);
  auto news = caf::make_message(status_);
  statuses_->publish(news, [news] { return news; });
}

void publisher::unsubscribe(const caf::actor_addr& subscriber) {
  for (const auto& group : {views_, statuses_, events_})
    group->unsubscribe(caf::actor_cast<caf::actor_control_block*>(subscriber));
}

void publisher::stop() {
  views_->stop();
  statuses_->stop();
  events_->stop();
}

} // namespace rapid::detail
