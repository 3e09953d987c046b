// Accounts with state. `account_load host STORE` hosts them, where the store is `none`, a
// PostgreSQL URI or a SQLite file, and prints `taken N` while states move to it. `account_load load
// none` is a client that reads these lines:
//
//   fill KEYS                        one deposit to each; prints `round ANSWERS ERRORS SECONDS`
//   run KEYS IN_FLIGHT MILLISECONDS  deposits to keys at random; prints the same
//   latency NAME FROM TO             of the last run, between two readings of the monotonic clock,
//                                    for the keys that are not on that member; prints `p99`, the
//                                    microseconds, and how many keys are on it

#include <atomic>
#include <deque>
#include <iostream>
#include <thread>

#include <caf/actor_system_config.hpp>
#include <caf/io/middleman.hpp>
#include <caf/scoped_actor.hpp>
#include <rapid/patterns.hpp>
#include <rapid/postgres.hpp>
#include <rapid/sqlite.hpp>

namespace {

using namespace std::chrono_literals;
using timer = std::chrono::steady_clock;
using seconds = std::chrono::duration<double>;

struct sample {
  timer::time_point sent;
  timer::duration took;
  std::size_t key = 0;
};

struct round_state {
  caf::actor accounts;
  std::size_t keys = 0;
  /// With none, each key gets one deposit.
  std::optional<timer::time_point> end{};
  std::atomic<std::size_t> next_key = 0;
  std::atomic<std::uint64_t> errors = 0;
  std::vector<std::deque<sample>> samples{}; // For each that is in flight.
};

void deposit_in_turn(caf::event_based_actor* self, round_state* round, std::deque<sample>* own) {
  auto now = timer::now();
  auto turn = round->next_key++;
  if (round->end ? now >= *round->end : turn >= round->keys)
    return;
  auto key = round->end ? turn * 0x9e3779b97f4a7c15U / 4096 % round->keys : turn;
  self->request(round->accounts, caf::infinite, std::to_string(key), 1)
      .then(
          [=](std::int64_t) {
            own->push_back({now, timer::now() - now, key});
            deposit_in_turn(self, round, own);
          },
          [=](const caf::error&) {
            ++round->errors;
            deposit_in_turn(self, round, own);
          });
}

void run_round(caf::scoped_actor& self, round_state& round, std::size_t in_flight) {
  auto began = timer::now();
  round.samples.resize(in_flight);
  std::vector<caf::actor> askers;
  askers.reserve(in_flight);
  for (auto& own : round.samples)
    askers.push_back(self->spawn(deposit_in_turn, &round, &own));
  self->wait_for(askers);
  std::size_t answers = 0;
  for (const auto& own : round.samples)
    answers += own.size();
  std::cout << "round " << answers << ' ' << round.errors << ' '
            << seconds{timer::now() - began}.count() << std::endl;
}

void print_latency(const rapid::patterns::node& node, const round_state& round,
                   const std::string& name, seconds from, seconds to) {
  std::vector<bool> has_moved(round.keys);
  for (std::size_t key = 0; key < round.keys; ++key)
    has_moved[key] = node.locate_entity("account", "", std::to_string(key))->name() == name;
  std::vector<timer::duration> times;
  for (const auto& own : round.samples)
    for (const auto& [sent, took, key] : own)
      if (!has_moved[key] && sent.time_since_epoch() >= from && sent.time_since_epoch() < to)
        times.push_back(took);
  std::ranges::sort(times);
  std::cout << "p99 " << times.at(times.size() * 99 / 100) / 1us << ' '
            << std::count(has_moved.begin(), has_moved.end(), true) << std::endl;
}

void load(caf::scoped_actor& self, const rapid::patterns::node& node) {
  auto accounts = node.entities("account", "");
  std::optional<round_state> round;
  for (std::string command, name; std::cin >> command;) {
    if (double from = 0, to = 0; command == "latency" && std::cin >> name >> from >> to) {
      print_latency(node, round.value(), name, seconds{from}, seconds{to});
      continue;
    }
    round.emplace().accounts = accounts;
    std::cin >> round->keys;
    std::size_t in_flight = 256;
    if (int span = 0; command == "run" && std::cin >> in_flight >> span)
      round->end = timer::now() + std::chrono::milliseconds{span};
    run_round(self, *round, in_flight);
  }
}

caf::error host(caf::scoped_actor& self, const rapid::membership& member,
                const rapid::patterns::node& node, const std::string& where) {
  caf::expected<std::shared_ptr<rapid::patterns::store>> store{nullptr};
  if (where != "none")
    store = where.starts_with("postgresql:") ? rapid::postgres::open(where)
                                             : rapid::sqlite::open(where);
  if (!store)
    return store.error();
  auto error = node.host_entities(
      "account", {.store = *store},
      [](caf::event_based_actor*, const rapid::patterns::stored<std::int64_t>& balance) {
        return caf::behavior{[balance](const std::string&, int amount) {
          return balance.save_then(*balance += amount);
        }};
      });
  for (std::uint64_t taken = 0; !error; std::this_thread::sleep_for(20ms))
    self->request(member.actor(), caf::infinite, rapid::get_counters{})
        .receive(
            [&](const rapid::counter_values& counted) {
              if (auto now = counted.by_name.at("states_taken"); std::exchange(taken, now) != now)
                std::cout << "taken " << taken << std::endl;
            },
            [&](const caf::error& gone) { error = gone; });
  return error;
}

} // namespace

int main(int argc, char** argv) {
  caf::actor_system_config config;
  config.load<caf::io::middleman>();
  rapid::portable::share_work(config);
  rapid::configure(config);
  if (argc < 3 || config.parse(argc - 2, argv + 2))
    return 2;
  caf::actor_system system{config};
  caf::scoped_actor self{system};
  auto is_host = argv[1] == std::string_view{"host"};
  auto member = rapid::spawn_membership(system, {.client = !is_host});
  auto node = member ? rapid::patterns::start(*member) : member.error();
  auto error = !node ? node.error() : is_host ? host(self, *member, *node, argv[2]) : caf::error{};
  if (error)
    std::cerr << rapid::describe(error) << '\n';
  else
    load(self, *node);
  if (member)
    caf::anon_send(member->actor(), rapid::leave{});
  return error ? 1 : 0;
}
