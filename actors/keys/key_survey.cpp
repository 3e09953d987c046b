#include "actors/keys/key_survey.hpp"

#include <algorithm>

#include "topology/attributes.hpp"

namespace rapid::detail {

key_survey::key_survey(configuration_ptr config, key_step step, cluster_key key)
    : config_(std::move(config)), step_(step), key_(key), fingerprint_(key.fingerprint()),
      reports_(config_->size() + config_->servers().size()), awaited_(reports_.size()) {}

void key_survey::record(const address& from, const wire::key_report& report) {
  auto server = config_->find_server(from);
  if (auto i = server ? config_->size() + *server : config_->find(from); i && awaits(*i)) {
    reports_[*i] = report;
    awaited_ -= awaits(*i) ? 0 : 1;
  }
}

wire::key_action key_survey::commit() {
  committed_ = true;
  for (member_index i = 0; i < size(); ++i)
    awaited_ += awaits(i) ? 1 : 0;
  if (step_ == key_step::install)
    return wire::key_action::install;
  return step_ == key_step::use ? wire::key_action::use : wire::key_action::remove;
}

bool key_survey::is_done(const wire::key_report& report) const {
  if (step_ == key_step::use)
    return report.fingerprints.front() == fingerprint_;
  return (std::ranges::count(report.fingerprints, fingerprint_) > 0)
         == (step_ == key_step::install);
}

bool key_survey::awaits(member_index i) const {
  const auto& report = reports_[i];
  return !report
         || (committed_ && !is_done(*report) && report->problem != wire::key_problem::cannot_save);
}

std::string key_survey::objection(const std::optional<wire::key_report>& report) const {
  if (!report)
    return "no answer in this view from";
  if (report->problem == wire::key_problem::cannot_save)
    return "the keys cannot be saved on";
  if (committed_)
    return is_done(*report) ? "" : "no confirmation from";
  if (report->problem == wire::key_problem::busy)
    return "another rotation is under way on";
  const auto& held = report->fingerprints;
  auto holds = std::ranges::count(held, fingerprint_) > 0;
  if (step_ == key_step::install && !holds && held.size() == max_keys)
    return "there are already " + std::to_string(max_keys) + " keys on";
  if (step_ == key_step::use && !holds)
    return "the key is not installed on";
  if (step_ == key_step::remove && held.front() == fingerprint_)
    return "the key is still in use on";
  return {};
}

std::string key_survey::obstacle() const {
  constexpr std::size_t most_named = 5;
  std::map<std::string, std::vector<member_index>> objectors;
  for (member_index i = 0; i < size(); ++i)
    if (auto why = objection(reports_[i]); !why.empty())
      objectors[why].push_back(i);
  if (objectors.empty())
    return {};
  std::string text = committed_ ? "done only in part, and safe to repeat" : "refused";
  for (const auto& [why, who] : objectors) {
    text += "; " + why;
    for (std::size_t n = 0; n < std::min(who.size(), most_named); ++n)
      text += (n == 0 ? " " : ", ") + printable((*this)[who[n]].name());
    if (who.size() > most_named)
      text += " and " + std::to_string(who.size() - most_named) + " more";
  }
  return text;
}

key_census key_survey::census() const {
  key_census result;
  std::map<std::uint64_t, key_census::entry> keys;
  for (member_index i = 0; i < size(); ++i) {
    if (!reports_[i]) {
      result.silent.push_back((*this)[i]);
      continue;
    }
    for (auto fingerprint : reports_[i]->fingerprints)
      ++keys[fingerprint].held_by;
    ++keys[reports_[i]->fingerprints.front()].used_by;
  }
  for (auto& [fingerprint, entry] : keys) {
    entry.fingerprint = fingerprint_text(fingerprint);
    result.keys.push_back(entry);
  }
  return result;
}

} // namespace rapid::detail
