#include "actors/patterns/pattern_actor.hpp"

#include "actors/runtime/job_catcher.hpp"

namespace rapid::detail {

pattern_actor::pattern_actor(caf::actor_config& config, pattern_context_ptr own)
    : dynamic_actor(config, own->carrier), shared_(std::move(own)),
      runner_(*shared_->shared, *this, ctrl(), {}) {}

caf::behavior pattern_actor::make_behavior() {
  auto keeper = caf::actor_cast<caf::actor>(shared_->keeper);
  if (!keeper)
    return {};
  monitor(keeper);
  on_down(this, [this](const caf::actor_addr& who, const caf::error& reason) {
    who == shared_->keeper ? quit() : note_down(who, reason);
  });
  return begin();
}

void pattern_actor::on_exit() {
  context(no_worker(system())); // The last one may have been borrowed, and be gone.
  end();
  demonitor(shared_->keeper);
  keep_alive_ = nullptr;
}

void pattern_actor::flush_soon() {
  if (is_flush_due_)
    return;
  is_flush_due_ = has_mail();
  is_flush_due_ ? post(caf::actor{this}, flush_due{}) : flush();
}

void answering_actor::answer(const caf::actor& reply_to, outcome result) {
  if (!reply_to)
    return;
  if (!outbox_.empty() && outbox_.back().first == reply_to)
    return outbox_.back().second.outcomes.push_back(std::move(result));
  auto [place, is_new] = places_.try_emplace(reply_to.id(), outbox_.size());
  if (is_new)
    outbox_.emplace_back(reply_to, outcome_batch{from_});
  outbox_[place->second].second.outcomes.push_back(std::move(result));
}

void answering_actor::flush() {
  for (auto& [to, batch] : outbox_) {
    places_.erase(to.id());
    auto count = batch.outcomes.size();
    post(to, std::move(batch), count);
  }
  outbox_.clear();
}

} // namespace rapid::detail
