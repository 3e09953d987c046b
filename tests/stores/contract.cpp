// What every store must do. tests/agent/stores_test.py runs this, with a PostgreSQL server of its
// own in RAPID_TEST_POSTGRES.
#include <csignal>
#include <fstream>
#include <future>
#include <random>
#include <set>
#include <sys/resource.h>

#include <boost/mpl/list.hpp>
#include <boost/test/unit_test.hpp>
#include <libpq-fe.h>
#include <rapid/postgres.hpp>
#include <rapid/simulated_store.hpp>
#include <rapid/sqlite.hpp>
#include <sqlite3.h>

#include "tests/processes/scratch_folder.hpp"

using namespace rapid;
using namespace std::chrono_literals;
using patterns::store;

namespace {

using opened = caf::expected<std::shared_ptr<store>>;

struct on_sqlite {
  opened open() const { return sqlite::open(path); }

  void run(const char* sql) {
    sqlite3* made = nullptr;
    if (!other) {
      sqlite3_open(path.c_str(), &made);
      other.reset(made);
    }
    BOOST_REQUIRE(sqlite3_exec(other.get(), sql, nullptr, nullptr, nullptr) == SQLITE_OK);
  }

  void lock() { run("BEGIN IMMEDIATE"); }

  test::scratch_folder folder;
  std::string path = folder / "state.db";
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> other{nullptr, sqlite3_close};
};

struct on_postgres {
  on_postgres() { run("DROP TABLE IF EXISTS rapid_state, rapid_schema"); }

  opened open() const { return postgres::open(uri); }

  void run(const char* sql) const {
    auto* result = PQexec(other.get(), sql);
    BOOST_TEST_REQUIRE(PQresultStatus(result) == PGRES_COMMAND_OK, PQerrorMessage(other.get()));
    PQclear(result);
  }

  void lock() const { run("BEGIN; LOCK rapid_state"); }

  std::string uri = std::getenv("RAPID_TEST_POSTGRES");
  std::unique_ptr<PGconn, decltype(&PQfinish)> other{PQconnectdb(uri.c_str()), PQfinish};
};

struct on_simulation {
  opened open() const { return only; }

  std::shared_ptr<store> only = std::make_shared<testing::simulated_store>();
};

using real_stores = boost::mpl::list<on_sqlite, on_postgres>;
using all_stores = boost::mpl::list<on_sqlite, on_postgres, on_simulation>;

store::deadline soon(std::chrono::milliseconds wait = 60s) {
  return std::chrono::steady_clock::now() + wait;
}

std::string claim(store& in, const std::string& key, std::uint64_t owner,
                  const std::string& collection = "c") {
  store::transaction work{collection, {{key, owner}}};
  in.commit(work, soon());
  return work.claims[0].value;
}

bool write(store& in, store::write what, store::deadline by = soon()) {
  store::transaction work{"c", {}, {std::move(what)}};
  in.commit(work, by);
  return work.writes[0].is_accepted;
}

bool says(const opened& result, const std::string& words) {
  BOOST_REQUIRE(!result);
  BOOST_TEST_INFO(describe(result.error()));
  return describe(result.error()).find(words) != std::string::npos;
}

} // namespace

BOOST_AUTO_TEST_CASE_TEMPLATE(only_the_last_to_claim_a_row_may_write_it, Place, all_stores) {
  const Place place;
  auto one = *place.open();
  auto other = *place.open();
  constexpr auto large = ~std::uint64_t{0};
  BOOST_TEST(!write(*one, {"k", 1, "unclaimed"}));
  BOOST_TEST(claim(*one, "k", large) == "");
  BOOST_TEST(write(*one, {"k", large, "first"}));
  BOOST_TEST(claim(*other, "k", 2) == "first");
  BOOST_TEST(!write(*one, {"k", large, "stale"}));
  BOOST_TEST(!write(*one, {"k", large}));
  BOOST_TEST(claim(*one, "k", 3, "another") == "");
  BOOST_TEST(write(*other, {"k", 2}));
  BOOST_TEST(!write(*other, {"k", 2, "deleted"}));
  BOOST_TEST(claim(*one, "k", 4) == "");
}

BOOST_AUTO_TEST_CASE_TEMPLATE(keys_and_values_are_any_bytes, Place, all_stores) {
  const Place place;
  auto kept = *place.open();
  std::string noise(200000, 0);
  std::ranges::generate(
      noise, [random = std::mt19937{1}]() mutable { return static_cast<char>(random()); });
  const std::vector<std::string> samples{"",
                                         {"\0", 1},
                                         {"a\0b", 3},
                                         {"a\0c", 3},
                                         "'); DROP TABLE rapid_state; --",
                                         "\xff\xfe\\x00",
                                         "NULL",
                                         "{\"}",
                                         "1",
                                         "01",
                                         noise};
  store::transaction claims{"'\xff"};
  store::transaction writes{claims.collection};
  for (const auto& each : samples) {
    claims.claims.push_back({each, 1});
    writes.writes.push_back({each, 1, each});
  }
  kept->commit(claims, soon());
  kept->commit(writes, soon());
  for (const auto& each : samples)
    BOOST_TEST((claim(*kept, each, 2, claims.collection) == each));
}

BOOST_AUTO_TEST_CASE_TEMPLATE(pages_give_each_due_row_once, Place, all_stores) {
  const Place place;
  auto kept = *place.open();
  std::multiset<std::string> wanted;
  for (int i = 0; i < 30; ++i) {
    auto key = std::string(i, 'k');
    claim(*kept, key, 1);
    write(*kept,
          {key, 1, "v", i == 0 ? std::nullopt : std::optional{store::date{(i % 3 - 1) * 1s}}});
    if (i > 0 && i % 3 < 2)
      wanted.insert(key);
  }
  std::multiset<std::string> found;
  store::due_query query{"c", store::date{0s}, std::nullopt, 4};
  for (auto page = kept->find_due(query, soon()); !page.empty();
       page = kept->find_due(query, soon())) {
    BOOST_TEST(page.size() <= 4U);
    for (const auto& each : page) {
      BOOST_CHECK(!query.after || query.after->due <= each.due);
      found.insert(query.after.emplace(each).key);
    }
  }
  BOOST_TEST(found == wanted);
  BOOST_TEST(kept->find_due({"another", store::date{1h}, std::nullopt, 4}, soon()).empty());
}

BOOST_AUTO_TEST_CASE_TEMPLATE(many_may_open_a_new_database_at_once, Place, real_stores) {
  const Place place;
  std::vector<std::future<opened>> tries(6);
  for (auto& each : tries)
    each = std::async(std::launch::async, [&] { return place.open(); });
  for (auto& each : tries) {
    auto result = each.get();
    BOOST_TEST_REQUIRE(static_cast<bool>(result), (result ? "" : describe(result.error())));
    BOOST_TEST(claim(**result, "k", 1) == "");
  }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_locked_store_gives_up_and_is_used_again, Place, real_stores) {
  Place place;
  auto kept = *place.open();
  claim(*kept, "k", 1);
  place.lock();
  BOOST_CHECK_THROW(write(*kept, {"k", 1, "in doubt"}, soon(100ms)), std::runtime_error);
  place.run("ROLLBACK");
  claim(*kept, "k", 2);
  BOOST_TEST(write(*kept, {"k", 2, "saved"}));
  BOOST_TEST(claim(*kept, "k", 3) == "saved");
}

BOOST_AUTO_TEST_CASE_TEMPLATE(the_tables_of_a_later_release_are_refused, Place, real_stores) {
  Place place;
  BOOST_REQUIRE(place.open());
  place.run("UPDATE rapid_schema SET version = 2");
  BOOST_TEST(says(place.open(), "its tables have version 2"));
}

// These two hold the released schemas. Never change them.
BOOST_FIXTURE_TEST_CASE(version_1_of_the_sqlite_tables_opens, on_sqlite) {
  run("CREATE TABLE rapid_schema (version INTEGER NOT NULL); INSERT INTO rapid_schema VALUES (1);"
      "CREATE TABLE rapid_state (collection TEXT NOT NULL, key BLOB NOT NULL, owner INTEGER NOT "
      "NULL, value BLOB NOT NULL, due INTEGER, PRIMARY KEY (collection, key)) WITHOUT ROWID;"
      "INSERT INTO rapid_state VALUES ('c', x'6b', 1, x'76', 5)");
  auto kept = *open();
  BOOST_TEST(kept->find_due({"c", store::date{5ms}, std::nullopt, 4}, soon()).size() == 1U);
  BOOST_TEST(claim(*kept, "k", 2) == "v");
}

BOOST_FIXTURE_TEST_CASE(version_1_of_the_postgres_tables_opens, on_postgres) {
  run("CREATE TABLE rapid_schema (version integer NOT NULL); INSERT INTO rapid_schema VALUES (1);"
      "CREATE TABLE rapid_state (id bytea PRIMARY KEY, collection bytea NOT NULL, key bytea NOT "
      "NULL, owner bigint NOT NULL, value bytea NOT NULL, due bigint);"
      "INSERT INTO rapid_state VALUES (sha256('\\x63006b'), 'c', 'k', 1, 'v', 5)");
  auto kept = *open();
  BOOST_TEST(kept->find_due({"c", store::date{5ms}, std::nullopt, 4}, soon()).size() == 1U);
  BOOST_TEST(claim(*kept, "k", 2) == "v");
}

BOOST_FIXTURE_TEST_CASE(a_sqlite_file_that_cannot_grow_keeps_what_it_has, on_sqlite) {
  auto kept = *open();
  claim(*kept, "k", 1);
  write(*kept, {"k", 1, "saved"});
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{200000, before.rlim_max};
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  setrlimit(RLIMIT_FSIZE, &small);
  BOOST_CHECK_THROW(write(*kept, {"k", 1, std::string(1000000, 'x')}), std::runtime_error);
  setrlimit(RLIMIT_FSIZE, &before);
  BOOST_TEST(claim(*kept, "k", 2) == "saved");
}

BOOST_FIXTURE_TEST_CASE(what_cannot_be_a_sqlite_store_is_refused, on_sqlite) {
  std::ofstream{path} << "These are somebody's notes, and they must stay as they are.";
  BOOST_TEST(says(open(), "not a database"));
  BOOST_TEST(says(sqlite::open(path + "/below"), "state.db/below"));
  BOOST_TEST(says(sqlite::open(":memory:"), "a file on a local disk"));
  BOOST_TEST(says(sqlite::open(""), "empty"));
}

BOOST_FIXTURE_TEST_CASE(a_server_that_refuses_is_an_error_and_one_that_is_down_is_not,
                        on_postgres) {
  BOOST_TEST(says(postgres::open(uri + "_none"), "does not exist"));
  BOOST_TEST(!says(postgres::open("postgresql://u:secret@[bad"), "secret"));
  auto down = postgres::open("host=127.0.0.1 port=1");
  BOOST_REQUIRE(down);
  BOOST_CHECK_THROW(claim(**down, "k", 1), std::runtime_error);
}
