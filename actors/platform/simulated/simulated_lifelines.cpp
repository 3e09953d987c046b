#include "actors/platform/simulated/simulated_lifelines.hpp"

#include <utility>

namespace rapid::detail {

namespace {

/// How often Linux sends a segment before it gives a new or an orphaned connection up.
constexpr int segment_attempts = 7;

} // namespace

simulated_lifelines::key simulated_lifelines::open(const address& from, const address& to,
                                                   std::function<void(lifeline_end)> ended) {
  all_.emplace(++last_, line{from, to, std::move(ended)});
  by_subject_[to].insert(last_);
  connect(last_, 0);
  return last_;
}

std::map<simulated_lifelines::key, simulated_lifelines::line>::node_type
simulated_lifelines::take(key which) {
  auto link = all_.extract(which);
  if (link)
    by_subject_[link.mapped().to].erase(which);
  return link;
}

void simulated_lifelines::connect(key which, int attempt) {
  auto found = all_.find(which);
  if (found == all_.end())
    return;
  auto& link = found->second;
  auto there = path_of_(link.from, link.to);
  auto back = path_of_(link.to, link.from);
  if (back.refused || time_.random().chance(1 - there.passes * back.passes)) {
    if (attempt + 1 == segment_attempts)
      return end_after({}, which, lifeline_end::broken);
    return time_.after(std::chrono::seconds{1 << attempt},
                       [=, this] { connect(which, attempt + 1); });
  }
  if (there.refused || !is_listening_(link.to))
    return end_after(there.delay + back.delay, which, lifeline_end::refused);
  link.is_established = true;
}

void simulated_lifelines::close_at(const address& subject) {
  for (auto which : by_subject_[subject])
    if (std::exchange(all_.at(which).is_established, false))
      send_close(which, 0);
}

void simulated_lifelines::send_close(key which, int attempt) {
  auto found = all_.find(which);
  if (found == all_.end())
    return;
  auto back = path_of_(found->second.to, found->second.from);
  if (!back.refused && !time_.random().chance(1 - back.passes))
    end_after(back.delay, which, lifeline_end::closed);
  else if (attempt + 1 < segment_attempts)
    time_.after(std::chrono::milliseconds{200 << attempt},
                [=, this] { send_close(which, attempt + 1); });
}

void simulated_lifelines::disturb(const selector& applies, std::optional<lifeline_end> how) {
  for (auto& [which, link] : all_)
    if (applies(link.from, link.to) && std::exchange(link.is_established, false) && how)
      end_after({}, which, *how);
}

void simulated_lifelines::end_after(duration wait, key which, lifeline_end how) {
  time_.after(wait, [=, this] {
    if (auto link = take(which))
      link.mapped().ended(how);
  });
}

} // namespace rapid::detail
