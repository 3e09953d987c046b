#include "rapid/sqlite.hpp"

#include <filesystem>
#include <mutex>
#include <thread>

#include <sqlite3.h>

#include "actors/stores/schema.hpp"

namespace rapid::sqlite {

namespace {

using patterns::store;

struct locked_out : std::runtime_error {
  locked_out() : runtime_error("another process keeps the SQLite database locked") {}
};

/// One use of a prepared statement. Values are bound in order, and must outlive it.
class query {
public:
  template <class... Values>
  explicit query(sqlite3_stmt* prepared, const Values&... values) : statement_(prepared) {
    [[maybe_unused]] int index = 0;
    (check(bind(++index, values)), ...);
  }

  query(const query&) = delete;
  query& operator=(const query&) = delete;
  ~query() { sqlite3_reset(statement_); }

  /// Returns whether there is another row.
  bool step() { return check(sqlite3_step(statement_)) == SQLITE_ROW; }

  std::int64_t number(int column) const { return sqlite3_column_int64(statement_, column); }

  std::string bytes(int column) const {
    const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
    return {data, data + sqlite3_column_bytes(statement_, column)};
  }

  static int check(sqlite3* database, int result) {
    if (result == SQLITE_BUSY)
      throw locked_out{};
    if (result != SQLITE_OK && result != SQLITE_ROW && result != SQLITE_DONE)
      throw std::runtime_error{std::string{"SQLite says: "} + sqlite3_errmsg(database)};
    return result;
  }

private:
  int check(int result) const { return check(sqlite3_db_handle(statement_), result); }

  int bind(int index, const char* text) {
    return sqlite3_bind_text(statement_, index, text, -1, SQLITE_STATIC);
  }

  int bind(int index, const std::string& blob) {
    return sqlite3_bind_blob64(statement_, index, blob.data(), blob.size(), SQLITE_STATIC);
  }

  int bind(int index, std::uint64_t bits) {
    return sqlite3_bind_int64(statement_, index, static_cast<sqlite3_int64>(bits));
  }

  int bind(int index, const std::optional<store::date>& due) {
    return due ? sqlite3_bind_int64(statement_, index, due->time_since_epoch().count())
               : sqlite3_bind_null(statement_, index);
  }

  sqlite3_stmt* statement_;
};

class connection {
public:
  connection(const std::string& path, store::deadline by) : by_(by) {
    sqlite3* opened = nullptr;
    auto result =
        sqlite3_open_v2(path.c_str(), &opened, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, nullptr);
    database_.reset(opened);
    query::check(opened, result);
    sqlite3_busy_handler(opened, wait_for_lock, &by_);
    use_write_ahead_log();
    make_tables();
    claim_ = prepare("INSERT INTO rapid_state (collection, key, owner, value) VALUES (?, ?, ?, x'')"
                     " ON CONFLICT DO UPDATE SET owner = excluded.owner RETURNING value");
    update_ = prepare("UPDATE rapid_state SET value = ?4, due = ?5"
                      " WHERE collection = ?1 AND key = ?2 AND owner = ?3");
    delete_ = prepare("DELETE FROM rapid_state WHERE collection = ? AND key = ? AND owner = ?");
    due_ = prepare("SELECT key, due FROM rapid_state WHERE collection = ?1 AND due <= ?2"
                   " AND (due, key) > (?3, ?4) ORDER BY due, key LIMIT ?5");
  }

  void commit(store::transaction& work, store::deadline by) {
    by_ = by;
    const auto* collection = work.collection.c_str();
    run("BEGIN IMMEDIATE");
    for (auto& each : work.claims)
      for (query row{claim_.get(), collection, each.key, each.owner}; row.step();)
        each.value = row.bytes(0);
    for (auto& each : work.writes) {
      if (each.value)
        query{update_.get(), collection, each.key, each.owner, *each.value, each.due}.step();
      else
        query{delete_.get(), collection, each.key, each.owner}.step();
      each.is_accepted = sqlite3_changes(database_.get()) > 0;
    }
    run("COMMIT");
  }

  std::vector<store::due_row> find_due(const store::due_query& wanted, store::deadline by) {
    by_ = by;
    auto after = wanted.after.value_or(store::due_row{{}, store::date::min()});
    std::vector<store::due_row> found;
    for (query row{due_.get(), wanted.collection.c_str(), wanted.until, after.due, after.key,
                   wanted.limit};
         row.step();)
      found.push_back({row.bytes(0), store::date{std::chrono::milliseconds{row.number(1)}}});
    return found;
  }

private:
  using statement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

  /// SQLite's own handler sleeps for up to 100 ms, in which busier processes take every turn.
  static int wait_for_lock(void* by, int tries) {
    std::this_thread::sleep_for(std::chrono::microseconds{tries < 1000 ? 200 : 2000});
    return std::chrono::steady_clock::now() < *static_cast<store::deadline*>(by) ? 1 : 0;
  }

  void run(const std::string& sql) {
    query::check(database_.get(),
                 sqlite3_exec(database_.get(), sql.c_str(), nullptr, nullptr, nullptr));
  }

  statement prepare(const char* sql) {
    sqlite3_stmt* made = nullptr;
    query::check(database_.get(), sqlite3_prepare_v2(database_.get(), sql, -1, &made, nullptr));
    return {made, sqlite3_finalize};
  }

  /// Empty if there is no row.
  std::string ask(const char* sql) {
    auto prepared = prepare(sql);
    query row{prepared.get()};
    return row.step() ? row.bytes(0) : std::string{};
  }

  /// Of several processes that switch at once, SQLite refuses some without asking the busy handler.
  void use_write_ahead_log() {
    for (int tries = 0;; ++tries) {
      try {
        if (ask("PRAGMA journal_mode = WAL") != "wal")
          throw std::runtime_error{"it cannot have a write-ahead log; name a file on a local disk"};
        return run("PRAGMA synchronous = FULL");
      } catch (const locked_out&) {
        if (wait_for_lock(&by_, tries) == 0)
          throw;
      }
    }
  }

  void make_tables() {
    if (ask("SELECT name FROM sqlite_master WHERE name = 'rapid_schema'").empty())
      run("BEGIN IMMEDIATE;"
          "CREATE TABLE IF NOT EXISTS rapid_schema (version INTEGER NOT NULL);"
          "INSERT INTO rapid_schema SELECT "
          + std::to_string(detail::schema_version)
          + " WHERE NOT EXISTS (SELECT * FROM rapid_schema);"
            "CREATE TABLE IF NOT EXISTS rapid_state (collection TEXT NOT NULL, key BLOB NOT NULL,"
            " owner INTEGER NOT NULL, value BLOB NOT NULL, due INTEGER,"
            " PRIMARY KEY (collection, key)) WITHOUT ROWID;"
            "CREATE INDEX IF NOT EXISTS rapid_due ON rapid_state (collection, due, key)"
            " WHERE due IS NOT NULL;"
            "COMMIT");
    detail::check_schema(std::atoll(ask("SELECT max(version) FROM rapid_schema").c_str()));
  }

  store::deadline by_;
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> database_{nullptr, sqlite3_close};
  statement claim_{nullptr, sqlite3_finalize};
  statement update_{nullptr, sqlite3_finalize};
  statement delete_{nullptr, sqlite3_finalize};
  statement due_{nullptr, sqlite3_finalize};
};

/// SQLite has one writer at a time, so one connection serves all collections.
class sqlite_store final : public store {
public:
  explicit sqlite_store(std::string path) : path_(std::move(path)) {}

  void commit(transaction& work, deadline by) override {
    use(by, [&](connection& open) { open.commit(work, by); });
  }

  std::vector<due_row> find_due(const due_query& query, deadline by) override {
    std::vector<due_row> found;
    use(by, [&](connection& open) { found = open.find_due(query, by); });
    return found;
  }

  /// After a failure the connection is closed, which also rolls back.
  template <class Work>
  void use(deadline by, Work work) {
    const std::lock_guard lock{mutex_};
    auto open = idle_ ? std::move(idle_) : std::make_unique<connection>(path_, by);
    work(*open);
    idle_ = std::move(open);
  }

private:
  std::string path_;
  std::mutex mutex_;
  std::unique_ptr<connection> idle_;
};

} // namespace

caf::expected<std::shared_ptr<store>> open(const std::string& path) {
  if (path.empty() || path.find('\0') != std::string::npos)
    return make_error(errc::invalid_option, "invalid SQLite path: it is empty, or has a zero byte");
  // The store opens it again after a failure, perhaps from another working folder.
  std::error_code unknown;
  auto whole = path == ":memory:" ? path : std::filesystem::absolute(path, unknown).string();
  auto made = std::make_shared<sqlite_store>(unknown ? path : whole);
  try {
    made->use(std::chrono::steady_clock::now() + detail::open_patience, [](connection&) {});
  } catch (const locked_out&) {
    // That passes by itself.
  } catch (const std::exception& problem) {
    return make_error(errc::cannot_start,
                      "cannot open the SQLite store " + path + ": " + problem.what());
  }
  return std::shared_ptr<store>{std::move(made)};
}

} // namespace rapid::sqlite
