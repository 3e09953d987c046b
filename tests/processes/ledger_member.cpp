// Hosts ten ledgers, and makes deposits to them all the time. Its first argument is the store:
// `none`, a PostgreSQL URI, or a SQLite file. It prints `ack KEY NUMBER` or `err KEY NUMBER TEXT`
// for each deposit, and reads the commands `audit`, `remind` and `reform`. It leaves when its input
// ends.

#include <iostream>
#include <random>

#include <caf/actor_system_config.hpp>
#include <caf/io/middleman.hpp>
#include <caf/scoped_actor.hpp>
#include <rapid/patterns.hpp>
#include <rapid/postgres.hpp>
#include <rapid/sqlite.hpp>

using namespace std::chrono_literals;

namespace {

using ledger = rapid::patterns::stored<std::vector<std::uint64_t>>;

constexpr int ledger_count = 10;

void say(const std::string& line) {
  std::cout << line + "\n" << std::flush;
}

caf::behavior keep_ledger(caf::event_based_actor*, const ledger& state) {
  state.on_reminder([state](const std::string&) { say("reminded " + state.key()); });
  return {[state](const std::string&, std::uint64_t deposit) {
            state->push_back(deposit);
            return state.save_then();
          },
          [state](const std::string&, caf::timespan wait) { state.remind_after("later", wait); },
          [state](const std::string& key) {
            auto line = "ledger " + key;
            for (auto deposit : *state)
              line += " " + std::to_string(deposit);
            return line;
          }};
}

caf::behavior deposit_in_turn(caf::event_based_actor* self, const caf::actor& ledgers,
                              const std::string& key, const std::atomic<bool>* is_over) {
  self->send(self, std::uint64_t{std::random_device{}()} << 32U);
  return {[=](std::uint64_t number) {
    if (*is_over)
      return self->quit();
    auto title = key + " " + std::to_string(number);
    self->request(ledgers, caf::infinite, key, number)
        .then(
            [=] {
              say("ack " + title);
              self->delayed_send(self, 20ms, number + 1);
            },
            [=](const caf::error& error) {
              say("err " + title + " " + rapid::describe(error));
              self->delayed_send(self, 100ms, number + 1);
            });
  }};
}

void obey(caf::scoped_actor& self, const rapid::membership& member, const caf::actor& ledgers) {
  auto complain = [](const caf::error& error) { say("failed: " + rapid::describe(error)); };
  for (std::string command; std::cin >> command; say("done " + command)) {
    if (command == "reform")
      self->request(member.actor(), caf::infinite, rapid::reform{}).receive([] {}, complain);
    if (command == "remind")
      self->request(ledgers, caf::infinite, std::string{"sleeper"}, caf::timespan{3s})
          .receive([] {}, complain);
    for (int key = 0; command == "audit" && key < ledger_count; ++key)
      self->request(ledgers, caf::infinite, std::to_string(key)).receive(say, complain);
  }
}

caf::error serve(caf::actor_system& system, const std::string& where) {
  caf::expected<std::shared_ptr<rapid::patterns::store>> store{nullptr};
  if (where != "none")
    store = where.starts_with("postgresql:") ? rapid::postgres::open(where)
                                             : rapid::sqlite::open(where);
  auto member = store ? rapid::spawn_membership(system) : store.error();
  auto node = member ? rapid::patterns::start(*member) : member.error();
  if (!node)
    return node.error();
  if (auto error =
          node->host_entities("ledger", {.store = *store, .store_timeout = 2s}, keep_ledger))
    return error;
  auto ledgers = node->entities("ledger", "");
  caf::scoped_actor self{system};
  std::atomic<bool> is_over = false;
  std::vector<caf::actor> depositors;
  depositors.reserve(ledger_count);
  for (int key = 0; key < ledger_count; ++key)
    depositors.push_back(system.spawn(deposit_in_turn, ledgers, std::to_string(key), &is_over));
  obey(self, *member, ledgers);
  is_over = true;
  self->wait_for(depositors);
  return node->leave();
}

} // namespace

int main(int argc, char** argv) {
  caf::actor_system_config config;
  // With one worker, any wait for the store would stop the member.
  config.load<caf::io::middleman>();
  rapid::portable::share_work(config, 1);
  rapid::configure(config);
  if (argc < 2 || config.parse(argc - 1, argv + 1))
    return 2;
  caf::actor_system system{config};
  auto error = serve(system, argv[1]);
  if (error)
    say("failed: " + rapid::describe(error));
  return error ? 1 : 0;
}
