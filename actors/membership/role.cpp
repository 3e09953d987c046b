#include "actors/membership/role.hpp"

namespace rapid::detail {

bool role::is_joining_as(const member_id& id) const {
  return current_ && current_->self().id() == id && !current_->config();
}

bool role::is_seated_in(const config_id& id) const {
  return config() && config()->id() == id;
}

bool role::set_status(member_state state, std::string detail) {
  auto id = current_ ? current_->self().id() : own_.groups.last_status().id;
  return own_.groups.publish(status{state, id, std::move(detail)});
}

void role::on(const decided& news) {
  const auto& made = news.made;
  if (!is_seated_in(made.parent))
    return;
  if (!config()->permits(*made.change))
    return own_.shared->count->add(counter::dropped_senseless);
  if (archivist_ && !made.change->removals().empty())
    current_->ask(list_alerts{archivist_, made.change});
  install(own_.pool->apply(*config(), *made.change), made.change);
}

void role::on(const snapshot_fetched& news) {
  const auto& data = news.source.body().data;
  if (!current_)
    return;
  auto held = current_->config();
  if (held && (!current_->has_place() || held->lineage() != data.lineage || held->at() >= data.at))
    return;
  auto restored = own_.pool->restore(data);
  if (!restored || restored->rules() != options().rules)
    return own_.shared->count->add(counter::dropped_senseless);
  const auto& id = current_->self().id();
  if (!(options().is_server() ? restored->find_server(id) : restored->find(id)))
    return; // It was meant for an id that this process has given up.
  own_.shared->count->add(counter::snapshot_catch_ups, held ? 1 : 0);
  install(restored, nullptr);
}

void role::publish(const configuration_ptr& config, const change* change) {
  own_.shared->count->add(counter::views);
  log().info("epoch " + std::to_string(number(config->at())) + " has "
             + std::to_string(config->size()) + (config->size() == 1 ? " member" : " members"));
  set_status(member_state::member);
  own_.groups.publish(config, change);
}

void role::finish(std::string detail) {
  set_status(member_state::left, std::move(detail));
  over_ = true;
}

} // namespace rapid::detail
