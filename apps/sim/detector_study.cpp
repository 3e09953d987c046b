#include "apps/sim/detector_study.hpp"

#include <algorithm>

#include "apps/sim/simulated_cluster.hpp"
#include "messages/codec.hpp"

namespace rapid::sim {
namespace {

using namespace std::chrono_literals;

/// So that each has all ten observers.
constexpr std::size_t study_size = 11;

struct detector_kind {
  std::string name;
  verdict_policy policy;
  std::size_t indirect_probes = 0;
  bool is_quiet = false;
};

struct link_kind {
  std::string name;
  double loss = 0;
  duration jitter{};
};

void form_on(simulated_cluster& cluster, const detector_kind& detector, const link_kind& link) {
  cluster.defaults.detector = detector.policy;
  cluster.defaults.indirect_probes = detector.indirect_probes;
  cluster.defaults.probes_quietly = detector.is_quiet;
  cluster.launch(study_size);
  cluster.converge(hosts(0, study_size));
  cluster.network.add(
      {.applies = [](const auto&...) { return true; }, .loss = link.loss, .jitter = link.jitter});
}

double seconds_to_alert(std::uint64_t seed, const detector_kind& detector, const link_kind& link) {
  simulated_cluster cluster{seed};
  form_on(cluster, detector, link);
  cluster.time.run_for(100s + cluster.time.random().within(1s));
  auto start = cluster.time.now();
  auto id = cluster[1].status.id;
  cluster.split({1}, hosts(0, study_size));
  auto is_accused = false;
  cluster.network.set_tap([&](const address&, const address&, const std::string& bytes) {
    auto packet = std::get<detail::wire::packet>(detail::wire::decode(bytes));
    if (const auto* news = std::get_if<detail::wire::alerts>(&packet.body);
        news != nullptr && number(packet.head.at) == cluster[0].view.epoch())
      for (const auto& about : news->list)
        is_accused = is_accused
                     || (!about.joiner && about.reports() > 0
                         && cluster[0].view.members()[about.subject].id() == id);
    return true;
  });
  cluster.time.run_until([&] { return is_accused; }, 60s);
  cluster.network.set_tap(nullptr);
  return std::chrono::duration<double>{cluster.time.now() - start}.count();
}

detector_result study(std::uint64_t seed, int minutes, const detector_kind& detector,
                      const link_kind& link) {
  std::vector<double> seconds;
  for (std::uint64_t run = 0; run < 9; ++run)
    seconds.push_back(seconds_to_alert(seed + run, detector, link));
  std::ranges::sort(seconds);
  simulated_cluster cluster{seed};
  form_on(cluster, detector, link);
  cluster.protect(hosts(0, study_size));
  auto sent = cluster.total(counter::packets_sent);
  cluster.time.run_for(std::chrono::minutes{minutes});
  sent = cluster.total(counter::packets_sent) - sent;
  auto edge_hours = static_cast<double>(study_size * (study_size - 1) * minutes) / 60;
  return {detector.name,
          link.name,
          seconds[seconds.size() / 2],
          static_cast<double>(cluster.total(counter::alerts_raised)) / edge_hours,
          cluster.check.wrongly_removed(),
          static_cast<double>(sent) / static_cast<double>(study_size * 60 * minutes)};
}

} // namespace

std::vector<detector_result> study_detectors(std::uint64_t seed, int minutes) {
  const std::vector<detector_kind> detectors{{"quiet", window_policy(), 0, true},
                                             {"quiet, 3 indirect", window_policy(), 3, true},
                                             {"steady", window_policy()},
                                             {"phi", phi_policy()}};
  const std::vector<link_kind> links{{"clean"},
                                     {"1% loss", 0.01},
                                     {"5% loss", 0.05},
                                     {"15% loss", 0.15},
                                     {"30% loss", 0.30},
                                     {"jitter of 150 ms", 0, 150ms},
                                     {"jitter of 400 ms", 0, 400ms}};
  std::vector<detector_result> results;
  for (const auto& link : links)
    for (const auto& detector : detectors)
      results.push_back(study(seed, minutes, detector, link));
  return results;
}

} // namespace rapid::sim
