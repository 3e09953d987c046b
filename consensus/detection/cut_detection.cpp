#include "consensus/detection/cut_detection.hpp"

#include "consensus/detection/alert_table.hpp"
#include "consensus/protocol/mode.hpp"

namespace rapid::detail {

cut_detection::cut_detection(configuration_ptr config, timing times)
    : config_(config), times_(times), tally_(std::move(config)) {}

cut_detection::novelty cut_detection::record(const alert& latest, instant now) {
  // More vouchers for a lone joiner cannot make members propose different cuts, so they are no
  // reason to wait longer.
  auto joiner = latest.joiner ? std::optional{latest.joiner->id()} : std::nullopt;
  if (!joiner || joiner != lone_joiner_) {
    lone_joiner_ = last_news_ == long_ago ? joiner : std::nullopt;
    last_news_ = now;
  }
  if (latest.joiner) {
    tally_.record(latest);
    return novelty::none;
  }
  auto& heard = heard_[latest.subject];
  heard.latest.sequences.resize(latest.sequences.size());
  heard.changed_at.resize(latest.sequences.size());
  auto is_warning = false;
  for (std::size_t slot = 0; slot < latest.sequences.size(); ++slot) {
    if (latest.sequences[slot] == heard.latest.sequences[slot])
      continue;
    heard.changed_at[slot] = now;
    if (!latest.stands(slot))
      last_withdrawal_ = now;
    is_warning = is_warning || (!latest.stands(slot) && !heard.latest.stands(slot));
  }
  heard.latest = latest;
  count_unlapsed(heard, now);
  const auto& id = (*config_)[latest.subject].id();
  if (latest.reports() > 0)
    return first_reported_.try_emplace(id, now).second ? novelty::first_report : novelty::none;
  first_reported_.erase(id);
  return is_warning ? novelty::warning : novelty::none;
}

void cut_detection::count_unlapsed(const heard_alert& heard, instant now) {
  auto living = heard.latest;
  for (std::size_t slot = 0; slot < living.sequences.size(); ++slot) {
    if (!living.stands(slot))
      continue;
    if (auto lapse = heard.changed_at[slot] + times_.report_life(); lapse <= now)
      living.sequences[slot] = 0;
    else
      next_lapse_ = std::min(next_lapse_, lapse);
  }
  tally_.record(living);
}

bool cut_detection::reached(instant when, instant now, finding& result) {
  if (when > now)
    result.review_at = std::min(when, result.review_at.value_or(when));
  return when <= now;
}

std::size_t cut_detection::track(const std::vector<candidate>& candidates, bool members,
                                 subject_times& times, instant now, finding& result) const {
  subject_times current;
  std::size_t unstable = 0;
  for (const auto& [who, stable] : candidates) {
    auto known = times.find(who.id());
    auto& subject = current[who.id()];
    subject = known != times.end() ? known->second : subject_progress{now, {}, false};
    auto deadline = subject.since + times_.deadline();
    if (stable || reached(deadline, now, result)) {
      subject.stable_since = subject.stable_since.value_or(now);
    } else {
      subject.stable_since.reset();
      ++unstable;
    }
    if (stable || !members)
      continue;
    if (reached(subject.since + times_.reinforce_after(), now, result))
      result.reinforce.push_back(who.id());
    if (!subject.rechecked && reached(deadline - times_.probe_timeout(), now, result)) {
      subject.rechecked = true;
      result.recheck.push_back(who.id());
    }
  }
  times = std::move(current);
  return unstable;
}

instant cut_detection::quiet_at(const cut& tally) const {
  auto quiet = last_news_ + times_.settle(tally.joining.size());
  // Members that hear no alerts cannot pause their requests together, and a few voters that differ
  // soon agree.
  if (!mode_of(config_->rules()).members_hear_alerts)
    quiet = std::min(quiet, *ready_since_ + times_.batch_hold());
  // A server that was itself cut off reports healthy members. Give it time to withdraw that.
  if (tally.by_servers)
    quiet = last_news_ + times_.withdrawal_hold();
  if (!tally.failing.empty() && last_withdrawal_)
    quiet = std::max(quiet, *last_withdrawal_ + times_.withdrawal_hold());
  // A fresh report may be the first about one more failure, which belongs in the same change.
  if (!tally.failing.empty() || !tally.leaving.empty())
    for (const auto& id : tally.noise)
      quiet = std::max(quiet, first_reported_.at(id) + times_.probe_interval);
  return quiet;
}

proposal cut_detection::propose(const cut& tally, instant failing_by) const {
  proposal_parts parts{
      {},        {}, tally.leaving, tally.updating, {tally.merge, new_server_, tally.any_sick},
      tally.sick};
  std::size_t promoted = 0;
  for (const auto& [who, stable] : tally.failing) {
    if (auto since = failing_.at(who.id()).stable_since; since && *since <= failing_by) {
      parts.failed.push_back(who);
      promoted += stable ? 0 : 1;
    }
  }
  for (const auto& [who, stable] : tally.joining) {
    if (joining_.at(who.id()).stable_since) {
      parts.joined.push_back(who);
      promoted += stable ? 0 : 1;
    }
  }
  auto result = compose(*config_, parts);
  result.promoted = promoted;
  // Unstable subjects count as absent voters too. Otherwise a cut that is too large to propose
  // would pass in parts.
  for (const auto& subject : tally.failing)
    result.absent.insert(config_->find_voter(subject.who.id()).value_or(no_index));
  return result;
}

cut_detection::finding cut_detection::review(instant now) {
  finding result;
  if (next_lapse_ <= now) {
    next_lapse_ = instant::max();
    for (const auto& entry : heard_)
      count_unlapsed(entry.second, now);
  }
  if (next_lapse_ != instant::max())
    result.review_at = next_lapse_;
  auto tally = tally_.assess();
  auto unstable = track(tally.failing, true, failing_, now, result);
  // An unstable joiner holds nobody up: it can come with the next change.
  auto waiting = track(tally.joining, false, joining_, now, result);
  auto ready = unstable < tally.failing.size() || waiting < tally.joining.size()
               || !tally.leaving.empty() || !tally.updating.empty() || tally.merge.has_value()
               || new_server_.has_value() || !tally.sick.empty();
  result.due = ready || unstable > 0;
  if (!ready) {
    ready_since_.reset();
    return result;
  }
  ready_since_ = ready_since_.value_or(now);
  if (unstable == 0 && reached(quiet_at(tally), now, result)) {
    result.standing = propose(tally, now);
  } else if (reached(*ready_since_ + times_.longest_wait(), now, result)) {
    result.standing = propose(tally, now - times_.withdrawal_hold());
    reached(now + times_.resend(), now, result);
  }
  return result;
}

} // namespace rapid::detail
