// A bank whose accounts outlive their hosts. `scripts/bank-example` runs it. Given the path of a
// database, it is a host until its input ends. Given none, it is a client that moves money.

#include <iostream>
#include <map>
#include <random>
#include <set>
#include <thread>

#include <caf/actor_system_config.hpp>
#include <caf/io/middleman.hpp>
#include <caf/scoped_actor.hpp>
#include <caf/typed_event_based_actor.hpp>
#include <rapid/patterns.hpp>
#include <rapid/sqlite.hpp>

using namespace std::chrono_literals;
using rapid::portable::mail; // On CAF 1.x alone, write self->mail(…).

// A request that has failed may still have been saved. So each payment has a number, by which an
// account knows one that is sent again.
struct payment {
  std::uint64_t number = 0;
  std::string to;
  std::int64_t amount = 0;
};

struct account {
  std::int64_t balance = 0;
  std::set<std::uint64_t> known;           // A real bank would forget old numbers.
  std::map<std::uint64_t, payment> unsent; // Taken from the balance, and not yet confirmed.
};

template <class Inspector>
auto inspect(Inspector& f, payment& x) {
  return rapid::portable::fields(f, x.number, x.to, x.amount);
}

template <class Inspector>
auto inspect(Inspector& f, account& x) {
  return rapid::portable::fields(f, x.balance, x.known, x.unsent);
}

CAF_BEGIN_TYPE_ID_BLOCK(bank, caf::first_custom_type_id)
CAF_ADD_TYPE_ID(bank, (payment))
CAF_END_TYPE_ID_BLOCK(bank)

namespace {

// The first string in a message is the account that it goes to.
using bank =
    caf::typed_actor<rapid::portable::signature<std::int64_t(std::string, std::uint64_t,
                                                             std::int64_t)>, // A deposit.
                     rapid::portable::signature<bool(std::string, payment)>, // A transfer.
                     rapid::portable::signature<std::int64_t(std::string)>>; // The balance.

bank::behavior_type teller(bank::pointer self, const rapid::patterns::stored<account>& state,
                           const bank& accounts) {
  // The reminder is saved with the transfer, so the money arrives even if this host dies now.
  state.on_reminder([=](const std::string&) {
    for (const auto& [number, order] : state->unsent)
      mail(self, order.to, number, order.amount)
          .request(accounts, caf::infinite)
          .then([state, number = number](std::int64_t) { state->unsent.erase(number); },
                [](const caf::error&) {}); // The next reminder tries again.
    if (state->unsent.empty())
      state.cancel_reminder("send");
  });
  return {
      [=](const std::string&, std::uint64_t number, std::int64_t amount) {
        if (state->known.insert(number).second)
          state->balance += amount;
        return state.save_then(state->balance); // Answers once the write is durable.
      },
      [=](const std::string&, const payment& order) {
        // The payee knows it by the next number, which matters if that is this very account.
        if (order.amount <= state->balance && state->known.insert(order.number).second) {
          state->balance -= order.amount;
          state->unsent[order.number + 1] = order;
          state.remind_every("send", 200ms);
        }
        return state.save_then(state->known.contains(order.number));
      },
      [=](const std::string&) { return state->balance; },
  };
}

caf::error host(const rapid::patterns::node& node, const bank& accounts, const std::string& file) {
  auto store = rapid::sqlite::open(file);
  if (!store)
    return store.error();
  auto error = node.host_entities<account>(
      "account", {.store = *store},
      [accounts](bank::pointer self, const rapid::patterns::stored<account>& state) {
        return teller(self, state, accounts);
      });
  if (!error)
    std::cin.ignore(std::numeric_limits<std::streamsize>::max());
  return error;
}

/// Sends a request until it is answered, and returns the answer.
template <class Answer, class... Parts>
Answer insist(caf::scoped_actor& self, const bank& accounts, const Parts&... request) {
  std::optional<Answer> answer;
  while (!answer)
    mail(self, request...)
        .request(accounts, caf::infinite)
        .receive([&](const Answer& got) { answer = got; },
                 [](const caf::error& error) {
                   std::cout << "trying again after: " + rapid::describe(error) << std::endl;
                   std::this_thread::sleep_for(200ms);
                 });
  return *answer;
}

caf::error client(caf::actor_system& system, const bank& accounts) {
  const std::vector<std::string> names{"ann", "bob", "cat", "dan", "eve", "fay", "gus", "hal"};
  auto total = [&](caf::scoped_actor& self) {
    std::int64_t sum = 0;
    for (const auto& name : names)
      sum += insist<std::int64_t>(self, accounts, name);
    return sum;
  };
  caf::scoped_actor self{system};
  std::mt19937_64 random{std::random_device{}()};
  auto expected = total(self);
  for (int round = 1; round <= 2000; ++round) {
    insist<std::int64_t>(self, accounts, names[random() % names.size()], std::uint64_t{random()},
                         std::int64_t{10});
    expected += 10;
    insist<bool>(self, accounts, names[random() % names.size()],
                 payment{random(), names[random() % names.size()], 7});
    if (round % 500 == 0)
      std::cout << round << " deposits and transfers are acknowledged" << std::endl;
  }
  // The last transfers are still on their way.
  for (int tries = 0; tries < 100 && total(self) != expected; ++tries)
    std::this_thread::sleep_for(200ms);
  auto found = total(self);
  std::cout << "acknowledged " << expected << ", and the accounts hold " << found << std::endl;
  return found == expected ? caf::error{}
                           : caf::make_error(caf::sec::runtime_error, "money is lost");
}

caf::error run(caf::actor_system& system, const std::string& file) {
  auto member = rapid::spawn_membership(system, file.empty() ? rapid::options{.client = true}
                                                             : rapid::options{});
  if (!member)
    return member.error();
  auto node = rapid::patterns::start(*member);
  if (!node) {
    rapid::portable::send_to(member->actor(), rapid::leave{});
    return node.error();
  }
  auto accounts = node->entities<bank>("account", "");
  auto error = file.empty() ? client(system, accounts) : host(*node, accounts, file);
  auto unsaved = node->leave();
  return error ? error : unsaved;
}

} // namespace

int main(int argc, char** argv) {
  caf::actor_system_config config;
  config.load<caf::io::middleman>();
  rapid::portable::add_types<caf::id_block::bank>(config);
  rapid::configure(config);
  auto error = config.parse(argc, argv);
  if (!error && !rapid::portable::helptext_printed(config)) {
    caf::actor_system system{config};
    auto files = rapid::portable::remainder(config);
    error = run(system, files.empty() ? "" : files.front());
  }
  if (error)
    std::cerr << rapid::describe(error) << '\n';
  return error ? 1 : 0;
}
