// What the stores are compared with: one connection that commits each write by itself, with a
// prepared statement and the same durability. Usage: single_writer URI|FILE MILLISECONDS. It prints
// the writes a second.

#include <chrono>
#include <functional>
#include <iostream>

#include <libpq-fe.h>
#include <sqlite3.h>

namespace {

using writer = std::function<bool(const std::string& key)>;

constexpr int key_count = 1000;
constexpr const char* make_table =
    "CREATE TABLE IF NOT EXISTS plain (key text PRIMARY KEY, balance bigint)";
constexpr const char* add_one = "INSERT INTO plain VALUES ($1, 1) "
                                "ON CONFLICT (key) DO UPDATE SET balance = plain.balance + 1";

writer on_sqlite(const char* file) {
  sqlite3* database = nullptr;
  sqlite3_stmt* statement = nullptr;
  sqlite3_open(file, &database);
  for (const auto* sql : {"PRAGMA journal_mode = WAL", "PRAGMA synchronous = FULL", make_table})
    sqlite3_exec(database, sql, nullptr, nullptr, nullptr);
  sqlite3_prepare_v2(database, add_one, -1, &statement, nullptr);
  return [statement](const std::string& key) {
    sqlite3_bind_text(statement, 1, key.c_str(), -1, SQLITE_STATIC);
    return sqlite3_step(statement) == SQLITE_DONE && sqlite3_reset(statement) == SQLITE_OK;
  };
}

writer on_postgres(const char* uri) {
  auto* link = PQconnectdb(uri);
  PQclear(PQexec(link, "SET client_min_messages = warning"));
  PQclear(PQexec(link, make_table));
  PQclear(PQprepare(link, "add", add_one, 1, nullptr));
  return [link](const std::string& key) {
    const auto* value = key.c_str();
    auto* result = PQexecPrepared(link, "add", 1, &value, nullptr, nullptr, 0);
    auto status = PQresultStatus(result);
    PQclear(result);
    return status == PGRES_COMMAND_OK;
  };
}

} // namespace

int main(int argc, char** argv) {
  if (argc != 3)
    return 2;
  auto write = std::string_view{argv[1]}.starts_with("postgresql:") ? on_postgres(argv[1])
                                                                    : on_sqlite(argv[1]);
  const std::chrono::milliseconds span{std::atoi(argv[2])};
  int writes = 0;
  for (auto end = std::chrono::steady_clock::now() + span; std::chrono::steady_clock::now() < end;)
    if (!write(std::to_string(writes++ % key_count)))
      return 1;
  std::cout << writes / std::chrono::duration<double>{span}.count() << '\n';
}
