#include <boost/test/unit_test.hpp>
#include <csignal>
#include <set>
#include <sstream>

#include <rapid/keys.hpp>

#include <caf/config.hpp>

#include "tests/processes/agents_fixture.hpp"
#include "tests/processes/network_namespace.hpp"
#include "tests/processes/scratch_folder.hpp"

using namespace rapid::test;
using boost::unit_test::precondition;

namespace {

struct programs_fixture : agents_fixture {
  void launch(std::size_t host, const std::string& program, std::vector<std::string> flags = {},
              std::size_t seed = 0) {
    flags.insert(flags.begin(), RAPID_BIN_DIR "/" + program);
    flags.insert(flags.end(),
                 {"--rapid.bind=" + address_of(host), "--rapid.seeds=" + address_of(seed)});
    run(host, flags);
    all.push_back(host);
    await_log(host, " has ");
  }

  /// The rest of each line that begins with `word`.
  std::vector<std::string> said(const host_list& group, const std::string& word) const {
    std::vector<std::string> found;
    for (auto host : group) {
      std::istringstream lines{at(host).other_output()};
      for (std::string line; std::getline(lines, line);)
        if (line.starts_with(word))
          found.push_back(line.substr(word.size()));
    }
    return found;
  }

  void await_more(const host_list& group, const std::string& word, std::size_t more = 1) {
    auto before = said(group, word).size();
    await([&] { return said(group, word).size() >= before + more; });
  }

  /// Until these hosts between them work on the singleton and on all ten entities.
  void await_full_service(const host_list& group) {
    await_more(group, "work singleton");
    for (int key = 0; key < 10; ++key)
      await_more(group, "work entity-" + std::to_string(key));
  }

  /// Returns how many instances there were.
  std::size_t expect_one_instance_at_a_time() const {
    using token = std::pair<std::uint64_t, std::uint64_t>;
    std::map<std::string, std::multimap<std::int64_t, token>> histories;
    for (const auto& line : said(all, "work ")) {
      std::string name;
      token by;
      std::int64_t when = 0;
      std::istringstream{line} >> name >> by.first >> by.second >> when;
      histories[name].emplace(when, by);
    }
    std::size_t instances = 0;
    for (const auto& [name, history] : histories) {
      token latest;
      for (const auto& [when, by] : history) {
        BOOST_TEST((by >= latest), "an instance of " << name << " worked after its successor");
        instances += std::exchange(latest, by) != by ? 1 : 0;
      }
    }
    return instances;
  }

  host_list all;
  scratch_folder scratch;
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(patterns_test, programs_fixture)

BOOST_AUTO_TEST_CASE(no_two_instances_work_at_once_under_leaves_kills_and_partitions,
                     *precondition(may_set_faults)) {
  for (auto host : hosts(0, 7))
    launch(host, "history_member");
  await_full_service(hosts(0, 7));
  at(0).close_input();
  BOOST_TEST(await_exit(0) == 0);
  await_full_service(hosts(1, 7));
  at(1).kill();
  await_full_service(hosts(2, 7));
  {
    const firewall cluster_rules{split({2, 3}, hosts(4, 7))};
    await_full_service(hosts(4, 7));
  }
  launch(7, "history_member", {}, 4);
  await_more({2, 3, 7}, "work entity");
  await_full_service(hosts(2, 8));
  BOOST_TEST(expect_one_instance_at_a_time() >= 20U);
}

BOOST_AUTO_TEST_CASE(the_token_of_an_instance_that_was_stopped_is_refused) {
  for (auto host : hosts(0, 3))
    launch(host, "history_member");
  await([&] { return said(all, "fence moved").size() == 3; });
  at(1).write_input("stall\n");
  await([&] { return said({1, 2}, "fence moved").size() == 4; });
  at(0).signal(SIGCONT);

  await([&] { return !said(all, "refused a stale token").empty(); });
}

BOOST_AUTO_TEST_CASE(with_a_key_the_port_opens_only_under_tls_that_verifies) {
  auto key = "--rapid.keys=[\"" + rapid::generate_key() + "\"]";
  for (auto command : {std::vector<std::string>{key}, {"tls", key}}) {
    command.insert(command.begin(), RAPID_BIN_DIR "/history_member");
    command.push_back("--rapid.bind=" + address_of(0));
    run(0, command);
    BOOST_TEST(await_exit(0) == 1);
    BOOST_TEST(mentions(at(0).log(), "it does not cover CAF's port"), at(0).log());
  }
  run(9, {"openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=members",
          "-keyout", scratch / "key", "-out", scratch / "certificate"});
  BOOST_REQUIRE(await_exit(9) == 0);
  const std::string tls = CAF_MAJOR_VERSION >= 1 ? "--caf.openssl." : "--openssl.";
  for (auto host : hosts(0, 2))
    launch(host, "history_member",
           {"tls", key, tls + "key=" + scratch / "key",
            tls + "certificate=" + scratch / "certificate",
            tls + "cafile=" + scratch / "certificate"});
  await([&] { return !said({1}, "fence moved").empty(); });
}

BOOST_AUTO_TEST_CASE(with_a_key_an_application_may_ask_for_an_unprotected_port) {
  auto key = "--rapid.keys=[\"" + rapid::generate_key() + "\"]";
  for (auto host : hosts(0, 2))
    launch(host, "history_member", {"unprotected", key});
  await([&] { return !said({1}, "fence moved").empty(); });
}

BOOST_AUTO_TEST_CASE(the_sharded_counter_counts_across_processes) {
  for (auto host : hosts(0, 3))
    launch(host, "sharded_counter");
  for (int round = 0;
       std::ranges::any_of(all, [&](auto host) { return said({host}, "hosting").empty(); });
       ++round) {
    at(0).write_input("warm-" + std::to_string(round) + "\n");
    await_more({0}, "warm-");
  }
  for (auto host : hosts(0, 3)) {
    at(host).write_input("apple\n");
    await([&] { return !said({host}, "apple = ").empty(); });
    BOOST_TEST(said({host}, "apple = ")[0] == std::to_string(host + 1));
  }
  for (auto host : hosts(0, 2)) {
    at(host).close_input();
    BOOST_TEST(await_exit(host) == 0);
  }
  at(2).write_input("apple\n");
  await([&] { return !said({2}, "apple = 4").empty(); });
  at(2).close_input();
  BOOST_TEST(await_exit(2) == 0);
}

BOOST_AUTO_TEST_CASE(a_blackhole_causes_no_failover_and_a_kill_one, *precondition(may_set_faults)) {
  const host_list data{2, 3, 4};
  for (auto host : hosts(0, 7))
    launch(host, "transactions",
           {host < 2   ? "--role=sequencer"
            : host < 5 ? "--role=data"
                       : "--role=client",
            "--verbose"});
  await_more(data, "accepted", 100);
  const firewall cluster_rules{split({0}, {2})};
  await_more({5}, "committed", 12);
  await_more({2}, "accepted", 10);
  BOOST_TEST(said(all, "sequencer starts").size() == 1U);
  at(0).kill();
  await_more({1}, "sequencer starts");
  await_more(data, "accepted", 500);
  BOOST_TEST(said(all, "sequencer starts").size() == 2U);
  auto accepted = said(data, "accepted");
  BOOST_TEST(std::set(accepted.begin(), accepted.end()).size() == accepted.size());
}

BOOST_AUTO_TEST_CASE(with_the_all_to_all_detector_a_blackhole_causes_a_failover,
                     *precondition(may_set_faults)) {
  for (auto host : hosts(0, 3))
    launch(host, "transactions", {host < 2 ? "--role=sequencer" : "--role=data", "--all-to-all"});
  await([&] { return !said({0}, "sequencer starts").empty(); });
  const firewall cluster_rules{split({0}, {2})};
  await([&] { return !said({1}, "sequencer starts").empty(); });
  BOOST_TEST(!mentions(at(0).log(), "evicted"));
}

BOOST_AUTO_TEST_CASE(the_guide_quotes_the_example_as_it_is_compiled) {
  auto read = [](const std::string& path) {
    std::ifstream file{RAPID_SOURCE_DIR "/" + path};
    return std::string{std::istreambuf_iterator<char>{file}, {}};
  };
  auto guide = read("docs/guide.md");
  auto sources = read("apps/examples/sharded_counter.cpp") + read("tests/package/main.cpp");
  std::size_t snippets = 0;
  for (auto at = guide.find("```cpp\n"); at != std::string::npos;
       at = guide.find("```cpp\n", at), ++snippets) {
    at += 7;
    auto snippet = guide.substr(at, guide.find("```", at) - at);
    BOOST_TEST(mentions(sources, snippet), snippet);
  }
  BOOST_TEST(snippets >= 3U);
}

BOOST_AUTO_TEST_SUITE_END()
