#include "consensus/detection/observer_judgement.hpp"

#include <algorithm>

namespace rapid::detail {

void observer_judgement::set_subjects(const std::vector<member_id>& subjects, bool may_be_alone) {
  may_be_alone_ = may_be_alone;
  quorum_ = quorum::unknown;
  change_subjects(subjects);
}

void observer_judgement::change_subjects(const std::vector<member_id>& subjects) {
  std::map<member_id, edge_health> edges;
  for (const auto& id : subjects)
    edges[id] = edges_[id];
  edges_ = std::move(edges);
  std::erase_if(accused_, [this](const auto& id) { return !edges_.contains(id); });
}

bool observer_judgement::record(const member_id& subject, edge_health health) {
  auto edge = edges_.find(subject);
  if (edge == edges_.end())
    return false;
  auto recovered = health.answering && deaf() && count(&edge_health::shaky) > 0;
  if (recovered)
    forget();
  edge->second = recovered ? edge_health{.answering = true} : health;
  return recovered;
}

bool observer_judgement::record_roll_call(bool quorum_answered) {
  auto recovered = quorum_answered && quorum_ == quorum::missed;
  quorum_ = quorum_answered ? quorum::answered : quorum::missed;
  if (recovered)
    forget();
  return recovered;
}

void observer_judgement::forget() {
  for (auto& entry : edges_)
    entry.second = {};
}

void observer_judgement::review(instant now) {
  if (2 * count(&edge_health::shaky) > edges_.size())
    doubt_until_ = now + (has_few_edges() ? times_.long_doubt_linger() : times_.doubt_linger());
  in_doubt_ = now < doubt_until_;
  if (quorum_ == quorum::answered && !cut_off())
    quorum_ = quorum::unknown;
  auto mute = deaf() || quorum_ == quorum::missed;
  auto may_accuse = !cut_off() || quorum_ == quorum::answered;
  for (const auto& [id, edge] : edges_) {
    if (mute || !edge.faulty || (in_doubt_ && !edge.dead))
      accused_.erase(id);
    else if ((!edge.answering || edge.unfit) && may_accuse)
      accused_.insert(id);
  }
}

std::size_t observer_judgement::count(bool edge_health::*property) const {
  return static_cast<std::size_t>(
      std::ranges::count_if(edges_, [&](const auto& entry) { return entry.second.*property; }));
}

} // namespace rapid::detail
