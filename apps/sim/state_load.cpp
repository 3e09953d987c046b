#include "apps/sim/state_load.hpp"

#include "actors/runtime/state_bytes.hpp"
#include "messages/stored.hpp"

namespace rapid::sim {

namespace {

using namespace std::chrono_literals;

const std::vector<std::string> state_keys{"p", "q", "r", "s"};

enum state_request : std::uint64_t { deposit, reading, reminder, retirement, increment, kinds };

struct tally_state {
  std::uint64_t origin = 0;
  std::uint64_t count = 0;
};

template <class Inspector>
auto inspect(Inspector& f, tally_state& x) {
  return rapid::portable::fields(f, x.origin, x.count);
}

/// Each request has a number of its own. The answer is how many deposits there are, and the last.
caf::behavior keep_ledger(const patterns::stored<ledger_state>& state, pattern_checker& instances) {
  const patterns::instance own{"ledger " + state.key(), state.token()};
  instances.note_start(own);
  state.on_reminder([=, &instances](const std::string& name) {
    instances.note_work(own);
    state->reminded.push_back(std::stoull(name));
  });
  return {[=, &instances](const std::string&, std::uint64_t kind, std::uint64_t number) {
    instances.note_work(own);
    if (kind == deposit) {
      state->deposits.push_back(number);
      state.save();
    } else if (kind == reminder) {
      state.remind_after(std::to_string(number), std::chrono::milliseconds{number * 977 % 9000});
    } else if (kind == retirement) {
      state.stop();
    }
    return caf::make_message(std::uint64_t{state->deposits.size()},
                             state->deposits.empty() ? 0 : state->deposits.back());
  }};
}

} // namespace

state_load::state_load(simulated_cluster& cluster, std::shared_ptr<pattern_checker> instances)
    : cluster_(cluster), instances_(std::move(instances)),
      check_(std::make_shared<state_checker>(cluster)),
      store_(std::make_shared<testing::simulated_store>(cluster.time.random().next())),
      results_(std::make_shared<checked_application::tally>()) {}

void state_load::host(const checked_application& on) const {
  auto error = on.node().host_entities(
      "ledgers", {.idle = 3s, .store = store_, .store_timeout = 2s},
      [instances = instances_](caf::event_based_actor*,
                               const patterns::stored<ledger_state>& state) {
        return keep_ledger(state, *instances);
      });
  RAPID_INVARIANT(!error);
  auto count = [instances = instances_, check = check_, &random = cluster_.time.random(),
                &process = on.process()](caf::event_based_actor*,
                                         const patterns::stored<tally_state>& state) {
    state.on_stop([&](patterns::stop_reason, const patterns::completion& done) {
      auto wait = random.chance(0.3) ? random.within(2s) : duration{};
      process.call_after(wait, [done] { done(); });
    });
    return caf::behavior{[=](const std::string&, std::uint64_t, std::uint64_t number) {
      const patterns::instance own{"tally " + state.key(), state.token()};
      instances->note_work(own);
      state->origin = state->count == 0 ? number : state->origin;
      check->note_tally(own, state->origin, state->count++);
      return caf::make_message(state->count, state->origin);
    }};
  };
  error = on.node().host_entities("tallies", {.idle = 3s}, count);
  RAPID_INVARIANT(!error);
}

const state_load::proxies& state_load::proxies_of(const checked_application& caller) {
  auto& known = proxies_[&caller];
  if (!known.ledgers)
    known = {caller.node().entities("ledgers", ""), caller.node().entities("tallies", "")};
  return known;
}

void state_load::call(const checked_application& from) {
  auto& random = cluster_.time.random();
  auto kind = random.chance(0.6) ? (random.chance(0.5) ? deposit : increment) : random.below(kinds);
  const auto& key = random.pick(state_keys);
  send(from, key, kind);
}

void state_load::send(const checked_application& from, const std::string& key, std::uint64_t kind) {
  if (!from.is_running())
    return;
  const auto& to = proxies_of(from);
  auto ask = [key, kind, number = ++last_number_, check = check_, results = results_,
              target = kind == increment ? to.tallies : to.ledgers](caf::event_based_actor* self) {
    self->request(target, caf::infinite, key, kind, number)
        .then(
            [=](std::uint64_t count, std::uint64_t last) {
              ++results->answered;
              if (kind != increment)
                check->note_told(key, count, kind == deposit ? number : last);
              if (kind == reminder)
                check->note_reminder_set(key, number);
            },
            [=](const caf::error& error) {
              ++results->failed;
              results->last_error = error;
            });
  };
  from.process().call([&system = cluster_.time.system(), ask] { system.spawn(ask); });
}

void state_load::make_fault() {
  auto& random = cluster_.time.random();
  auto lot = random.below(7);
  cluster_.note(std::array{"take the store down", "fill the store", "slow the store down",
                           "make the store flaky",
                           "mend the store"}[std::min<std::size_t>(lot, 4)]);
  store_->set_faults({.is_down = lot == 0,
                      .is_full = lot == 1,
                      .delay = random.within(lot == 2 ? 9000ms : 200ms),
                      .failure_rate = lot == 3 ? 0.2 : 0,
                      .doubt_rate = lot == 3 ? 0.3 : 0});
}

ledger_state state_load::stored_state(const std::string& key) const {
  auto kept = std::get<detail::record>(
      detail::stored::decode_record(store_->value("entities/ledgers", key).value_or("")));
  if (!kept.state)
    return {};
  return *std::static_pointer_cast<ledger_state>(
      detail::read_state(cluster_.time.system(), detail::state_type_of<ledger_state>, *kept.state));
}

void state_load::demand_service(const checked_application& caller, duration patience) {
  auto& time = cluster_.time;
  // No call wakes them, so it must be the store that does.
  auto is_reminded = [this](const auto& key) {
    return check_->has_all_reminders(key, stored_state(key));
  };
  if (!time.run_until([&] { return std::ranges::all_of(state_keys, is_reminded); }, patience + 40s,
                      200ms))
    return cluster_.check.report("liveness", "a reminder that was acknowledged does not come");
  auto all = 2 * state_keys.size();
  for (auto end = time.now() + patience; time.now() <= end; time.run_for(500ms)) {
    results_ = std::make_shared<checked_application::tally>();
    for (const auto& key : state_keys)
      for (auto kind : {deposit, increment})
        send(caller, key, kind);
    time.run_until([&] { return results_->answered + results_->failed == all; }, 10s, 50ms);
    if (results_->answered == all)
      return;
  }
  cluster_.check.report("liveness",
                        "an entity with state does not answer: " + describe(results_->last_error));
}

void state_load::audit() {
  for (const auto& key : state_keys)
    check_->audit(key, stored_state(key));
  check_->audit_losses();
}

} // namespace rapid::sim
