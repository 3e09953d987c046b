#include "apps/sim/sensitivity_study.hpp"

#include <algorithm>
#include <set>

#include "apps/sim/simulated_cluster.hpp"
#include "consensus/detection/cut_detection.hpp"

namespace rapid::sim {
namespace {

using detail::configuration_ptr;
using detail::member_index;

constexpr member_index studied_members = 1000;

/// One observer's report, as the subject and the observer's slot.
using report_list = std::vector<std::pair<member_index, std::size_t>>;

/// Adds reports up to alerts, as gossip does.
class alert_sums {
public:
  const detail::alert& add(report_list::value_type report, std::size_t observers) {
    auto& about = alerts_[report.first];
    about.subject = report.first;
    about.sequences.resize(observers);
    about.sequences[report.second] = 1;
    return about;
  }

private:
  std::map<member_index, detail::alert> alerts_;
};

std::size_t first_cut_at_once(const configuration_ptr& config, const report_list& reports) {
  detail::cut_tally tally{config};
  alert_sums sums;
  std::size_t most = 0;
  for (auto report : reports) {
    const auto& about = sums.add(report, config->rules().k);
    tally.record(about);
    most = std::max<std::size_t>(most, about.reports());
    if (most + 2 < config->rules().h) // To save time. Implicit reports hardly ever add more.
      continue;
    auto failing = tally.assess().failing;
    if (!failing.empty() && std::ranges::all_of(failing, &detail::candidate::stable))
      return failing.size();
  }
  return 0;
}

std::size_t first_cut_settled(const configuration_ptr& config, const report_list& reports,
                              detail::random_source& random) {
  const detail::timing times;
  std::vector<instant> arrivals;
  for (std::size_t i = 0; i < reports.size(); ++i)
    arrivals.push_back(instant{std::chrono::hours{1}} + random.within(times.probe_interval));
  std::ranges::sort(arrivals);
  arrivals.push_back(instant::max());
  detail::cut_detection detection{config, times};
  alert_sums sums;
  for (std::size_t i = 0; i < reports.size(); ++i) {
    detection.record(sums.add(reports[i], config->rules().k), arrivals[i]);
    for (auto now = arrivals[i] + times.settle(0); now < arrivals[i + 1];) {
      auto found = detection.review(now);
      if (found.standing.change)
        return found.standing.change->removals().size();
      now = found.review_at.value_or(instant::max());
    }
  }
  return 0;
}

sensitivity_result study_row(detail::cluster_rules rules, std::size_t failures, int repetitions,
                             detail::random_source& random) {
  sensitivity_result result{rules.h, rules.l, failures};
  const auto share = 1.0 / studied_members / repetitions;
  for (int repetition = 0; repetition < repetitions; ++repetition) {
    detail::configuration_data all{{1, 1}, detail::epoch{1}, {1, 1}, {}, rules, {}};
    for (auto host : hosts(0, studied_members))
      all.members.emplace_back(member_id{random.next(), random.next()}, address_of(host));
    auto config = detail::configuration::restore(all);
    report_list reports; // The ids are random, so the first members are as good as any.
    for (member_index subject = 0; subject < failures; ++subject)
      for (std::size_t slot = 0; slot < rules.k; ++slot)
        reports.emplace_back(subject, slot);
    for (member_index each = 0; each < studied_members; ++each) {
      random.shuffle(reports);
      result.conflicts_at_once += first_cut_at_once(config, reports) < failures ? share : 0;
      result.conflicts_settled += first_cut_settled(config, reports, random) < failures ? share : 0;
    }
  }
  return result;
}

} // namespace

std::vector<sensitivity_result> study_sensitivity(std::uint64_t seed, int repetitions) {
  detail::random_source random{seed};
  std::vector<sensitivity_result> rows;
  for (std::uint32_t high = 6; high <= 9; ++high)
    for (std::uint32_t low = 1; low <= 4; ++low)
      for (const std::size_t failures : {2, 4, 8, 16})
        rows.push_back(study_row({10, high, low}, failures, repetitions, random));
  return rows;
}

} // namespace rapid::sim
