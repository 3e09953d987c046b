#include "http/metrics.hpp"

#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include "http/inert_text.hpp"

namespace rapid::web {
namespace {

using prometheus::MetricType;

class metric_list {
public:
  /// Begins a family, which the samples that follow belong to.
  metric_list& family(const std::string& name, MetricType type, const std::string& help) {
    families_.push_back(
        {"rapid_" + name + (type == MetricType::Counter ? "_total" : ""), help, type, {}});
    return *this;
  }

  template <class Number>
  prometheus::ClientMetric& sample(Number value,
                                   std::vector<prometheus::ClientMetric::Label> labels = {}) {
    auto& added = families_.back().metric.emplace_back();
    added.counter.value = added.gauge.value = added.summary.sample_sum = static_cast<double>(value);
    added.label = std::move(labels);
    return added;
  }

  std::string text() const { return prometheus::TextSerializer{}.Serialize(families_); }

private:
  std::vector<prometheus::MetricFamily> families_;
};

void add_counters(metric_list& list, std::map<std::string, std::uint64_t> counters) {
  auto take = [&](const char* name) { return counters.extract(name).mapped(); };
  // The two counters are not read at one moment.
  auto open = [&](const char* begun, const char* ended) {
    return counters.at(begun) - std::min(counters.at(begun), counters.at(ended));
  };
  list.family("running_instances", MetricType::Gauge, "Singletons and entities in this process.")
      .sample(open("instances_started", "instances_stopped"));
  list.family("pending_calls", MetricType::Gauge, "Messages to proxies that have no answer yet.")
      .sample(open("calls_made", "calls_ended"));
  list.family("probe_round_trip_seconds", MetricType::Summary, "Round trips of answered probes.")
      .sample(static_cast<double>(take("round_trip_microseconds")) / 1e6)
      .summary.sample_count = take("round_trips");
  list.family("decisions", MetricType::Counter, "Decisions that this process reached itself.");
  list.sample(take("fast_decisions"), {{"path", "fast"}});
  list.sample(take("fallback_decisions"), {{"path", "fallback"}});
  list.family("sent_bytes", MetricType::Counter, "Without IP headers.").sample(take("bytes_sent"));
  list.family("received_bytes", MetricType::Counter, "Without IP headers.")
      .sample(take("bytes_received"));
  list.family("drops", MetricType::Counter, "Packets and requests that were dropped, by cause.");
  for (const auto& [name, value] : counters)
    if (name.starts_with("dropped_"))
      list.sample(value, {{"cause", name.substr(8)}});
  for (const auto& [name, value] : counters)
    if (!name.starts_with("dropped_"))
      list.family(name, MetricType::Counter, "The library's counter " + name + ".").sample(value);
}

void add_handlers(metric_list& list, const handler_counts& handlers) {
  list.family("handler_runs", MetricType::Counter, "Runs of event handlers.")
      .sample(handlers.runs.load());
  list.family("handler_failures", MetricType::Counter, "Those that failed or timed out.")
      .sample(handlers.failures.load());
  list.family("handler_merged_changes", MetricType::Counter, "Merged because handlers lagged.")
      .sample(handlers.merged_changes.load());
  list.family("handler_dropped_messages", MetricType::Counter,
              "Events and queries that found no room.")
      .sample(handlers.dropped_messages.load());
}

} // namespace

std::string metrics_text(const metric_sources& from) {
  using enum member_state;
  metric_list list;
  list.family("members", MetricType::Gauge, "The size of the view.").sample(from.current.size());
  list.family("epoch", MetricType::Gauge, "The epoch of the view.").sample(from.current.epoch());
  list.family("state", MetricType::Gauge, "1 for the state that this process is in.");
  for (auto state : {joining, member, no_quorum, evicted, left})
    list.sample(state == from.own.state ? 1 : 0, {{"state", to_string(state)}});
  list.family("pending_alerts", MetricType::Gauge, "Subjects with alerts in this view.")
      .sample(from.seen.pending.size());
  list.family("edge_round_trip_seconds", MetricType::Gauge, "The latest, for each subject.");
  for (const auto& [subject, round_trip, silent, faulty] : from.seen.subjects)
    if (round_trip)
      list.sample(std::chrono::duration<double>{*round_trip}.count(),
                  {{"address", to_string(subject.address())}, {"name", inert(subject.name())}});
  add_counters(list, from.counters.by_name);
  if (from.handlers != nullptr)
    add_handlers(list, *from.handlers);
  list.family("http_drops", MetricType::Counter, "Clients that were cut off or refused, by cause.");
  for (const auto& [cause, value] : from.http_drops)
    list.sample(value, {{"cause", cause}});
  return list.text();
}

} // namespace rapid::web
