#include "apps/sim/broadcast_load.hpp"

#include <caf/event_based_actor.hpp>

#include "actors/runtime/messaging.hpp"
#include "actors/runtime/replay_group.hpp"

namespace rapid::sim {
namespace {

using namespace std::chrono_literals;

std::string payload_of(std::size_t number) {
  return std::string(number * 37 % 900, static_cast<char>(number));
}

std::string answer_of(const node& run, const std::string& name) {
  return name + " on run " + std::to_string(run.serial);
}

} // namespace

void broadcast_load::report(std::size_t number, const std::string& what) {
  cluster_.check.report("broadcast", (records_[number].is_query ? "query " : "event ")
                                         + std::to_string(number) + " " + what);
}

void broadcast_load::attach() {
  for (; attached_ < cluster_.runs().size(); ++attached_) {
    const auto& run = cluster_.runs()[attached_];
    if (!run.member || !run.is_running())
      continue;
    auto listener = cluster_.time.system().spawn([this, &run](caf::event_based_actor*) {
      return caf::behavior{
          [this, &run](const user_event& got) { note_arrival(run, got.name, got.payload); },
          [this, &run](const query& got) {
            note_arrival(run, got.name, got.payload);
            return query_answer{answer_of(run, got.name)};
          }};
    });
    // Here and not in the actor, which may first run after an event that is sent at this instant.
    run.member->events().join(listener);
    detail::tell(run.member->broadcaster(),
                 serve_queries{caf::actor_cast<query_handler>(listener)});
  }
}

void broadcast_load::note_arrival(const node& run, const std::string& name,
                                  const std::string& payload) {
  auto number = std::stoul(name);
  if (payload != payload_of(number))
    report(number, "came with another payload");
  if (!records_.at(number).reached.insert(&run).second)
    report(number, "came twice to host " + std::to_string(run.host));
}

std::size_t broadcast_load::send_event_from(const node& run, const std::vector<std::string>& tags) {
  auto number = records_.size();
  auto& own =
      records_.emplace_back(record{&run, run.view, cluster_.time.now(), false, !tags.empty()});
  run.process->call([this, &own, number, tags, to = run.member->broadcaster()] {
    cluster_.time.system().spawn([=, &own](caf::event_based_actor* self) {
      detail::ask(
          self, to, caf::infinite, send_event{std::to_string(number), payload_of(number), tags},
          [&own] { own.error.emplace(); }, [&own](const caf::error& error) { own.error = error; });
    });
  });
  return number;
}

std::size_t broadcast_load::send_query_from(const node& run, duration timeout) {
  auto number = records_.size();
  auto& own = records_.emplace_back(record{&run, run.view, cluster_.time.now(), true});
  const send_query wish{std::to_string(number), payload_of(number), {}, {}, timeout};
  run.process->call([this, &own, number, wish, to = run.member->broadcaster()] {
    cluster_.time.system().spawn([=, this, &own](caf::event_based_actor* self) {
      detail::ask(
          self, to, caf::infinite, wish,
          [this, number](const query_result& result) { check_result(number, result); },
          [&own](const caf::error& error) { own.error = error; });
    });
  });
  return number;
}

void broadcast_load::check_result(std::size_t number, const query_result& result) {
  auto& own = records_[number];
  own.error.emplace();
  own.result = result;
  std::multiset<member_id> named;
  for (const auto& [who, payload] : result.answers) {
    named.insert(who.id());
    // One that has only just started may have no handler yet.
    const auto& run = cluster_.owner_of(who.id());
    if (own.reached.contains(&run) ? payload != answer_of(run, std::to_string(number))
                                   : payload.has_value())
      report(number, "has an answer that host " + std::to_string(run.host) + " did not give");
  }
  for (const auto& each : result.unanswered)
    named.insert(each.member.id());
  auto is_named_once = [&](const member& who) { return named.count(who.id()) == 1; };
  if (named.size() != result.view.size()
      || !std::ranges::all_of(result.view.members(), is_named_once))
    report(number, "does not name each member of its view once");
}

void broadcast_load::begin() {
  attach();
  tick();
}

void broadcast_load::tick() {
  auto& random = cluster_.time.random();
  cluster_.time.after(1ms + random.within(600ms), [this, &random] {
    if (is_stopped_)
      return;
    attach();
    if (auto up = cluster_.running(); !up.empty()) {
      if (const auto& run = cluster_[random.pick(up)]; random.chance(0.7))
        send_event_from(run);
      else
        send_query_from(run, 100ms + random.within(10s));
    }
    tick();
  });
}

void broadcast_load::check_spread(std::size_t number) {
  const auto& own = records_[number];
  std::vector<const node*> lasting;
  for (const auto& who : own.view.members())
    if (const auto& run = cluster_.owner_of(who.id());
        run.is_running() && run.status.id == who.id() && run.view.find(who.id()) != nullptr)
      lasting.push_back(&run);
  auto has_it = [&](const node* run) { return own.reached.contains(run); };
  auto has_lasting_sender = std::ranges::count(lasting, own.sender) > 0;
  if (has_lasting_sender && !own.error)
    report(number, "has got no answer");
  auto is_due =
      std::ranges::any_of(lasting, has_it) || (has_lasting_sender && own.error && !*own.error);
  for (const auto* run : lasting)
    if (is_due && !has_it(run))
      report(number, "has not reached host " + std::to_string(run->host));
}

void broadcast_load::demand_delivery() {
  attach();
  const auto& times = cluster_.defaults.times;
  cluster_.time.run_for(10 * times.probe_interval);
  for (std::size_t i = 0; i < records_.size(); ++i)
    // An event is given up at the end of its life, which the faults may have outlasted.
    if (!records_[i].is_query && !records_[i].is_filtered
        && cluster_.time.now() - records_[i].sent_at < times.event_life())
      check_spread(i);
  for (auto host : cluster_.running()) {
    const auto& run = cluster_[host];
    if (run.is_server || run.status.state != member_state::member)
      continue;
    auto number = send_query_from(run, 1min);
    const auto& own = records_[number];
    if (!cluster_.time.run_until([&] { return own.error.has_value(); }, 5 * times.probe_interval)
        || !own.result || own.reached.size() != run.view.size() || !own.result->unanswered.empty())
      report(number, "was not answered by all, though all is well");
    return;
  }
}

} // namespace rapid::sim
