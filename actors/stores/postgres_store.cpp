#include "rapid/postgres.hpp"

#include <functional>
#include <mutex>
#include <unordered_map>

#include <boost/endian/conversion.hpp>

#include "actors/stores/postgres_connection.hpp"
#include "actors/stores/schema.hpp"

namespace rapid::postgres {

namespace {

using detail::postgres_connection;
using patterns::store;

// An index entry may have only some 2,700 bytes, so a row goes by a hash of its collection and key.
// Members that start together take turns at the lock.
const std::string make_tables = R"(
  SELECT pg_advisory_xact_lock(491260561764);
  CREATE TABLE IF NOT EXISTS rapid_schema (version integer NOT NULL);
  INSERT INTO rapid_schema SELECT )"
                                + std::to_string(detail::schema_version) + R"(
    WHERE NOT EXISTS (SELECT FROM rapid_schema);
  CREATE TABLE IF NOT EXISTS rapid_state (
    id bytea PRIMARY KEY, collection bytea NOT NULL, key bytea NOT NULL, owner bigint NOT NULL,
    value bytea NOT NULL, due bigint) WITH (fillfactor = 70);
  CREATE INDEX IF NOT EXISTS rapid_due ON rapid_state (collection, due, id) WHERE due IS NOT NULL)";

// A plan is made once, perhaps while the table is tiny, so the planner is held to the index. The
// timeouts free the rows that a vanished member has locked.
constexpr const char* set_up_session = R"(
  SET enable_seqscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off; SET jit = off;
  SET plan_cache_mode = force_generic_plan; SET default_transaction_isolation = 'read committed';
  SET lock_timeout = '10s'; SET tcp_user_timeout = '10s';
  SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off';
  SELECT to_regclass('rapid_schema'))";

// One statement, so one round trip, and a member that is paused holds no lock in between. It gives
// the keys of the rows that it has changed, with the values of those that it has claimed.
constexpr const char* commit_sql = R"(
  WITH claimed AS (
    INSERT INTO rapid_state (id, collection, key, owner, value)
    SELECT sha256($1::bytea || '\x00'::bytea || key), $1, key, owner, ''
    FROM unnest($2::bytea[], $3::bigint[]) AS given (key, owner)
    ON CONFLICT (id) DO UPDATE SET owner = excluded.owner RETURNING key, value
  ), updated AS (
    UPDATE rapid_state AS kept SET value = given.value, due = given.due
    FROM unnest($4::bytea[], $5::bigint[], $6::bytea[], $7::bigint[])
      AS given (key, owner, value, due)
    WHERE kept.id = sha256($1 || '\x00'::bytea || given.key) AND kept.owner = given.owner
      AND given.value IS NOT NULL RETURNING kept.key
  ), deleted AS (
    DELETE FROM rapid_state AS kept USING unnest($4, $5, $6) AS given (key, owner, value)
    WHERE kept.id = sha256($1 || '\x00'::bytea || given.key) AND kept.owner = given.owner
      AND given.value IS NULL RETURNING kept.key
  )
  SELECT key, value FROM claimed
  UNION ALL SELECT key, NULL FROM updated UNION ALL SELECT key, NULL FROM deleted)";

constexpr const char* due_sql = R"(
  SELECT key, due FROM rapid_state WHERE collection = $1::bytea AND due <= $2::bigint
    AND (due, id) > ($3::bigint, sha256($1 || '\x00'::bytea || $4::bytea))
  ORDER BY due, id LIMIT $5::bigint)";

template <class Number>
std::string big_endian(Number value) {
  boost::endian::native_to_big_inplace(value);
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

std::string big_endian(store::date when) {
  return big_endian<std::int64_t>(when.time_since_epoch().count());
}

constexpr std::int32_t bytea = 17;
constexpr std::int32_t bigint = 20;

/// An array of one dimension in PostgreSQL's binary format. `field` gives an element, or nothing
/// for null.
template <class Item, class Field>
std::string array_of(std::int32_t type, const std::vector<Item>& items, Field field) {
  std::string bytes;
  for (auto word : {1, 1, type, static_cast<std::int32_t>(items.size()), 1})
    bytes += big_endian(word);
  for (const auto& each : items) {
    const std::optional<std::string>& element = std::invoke(field, each);
    bytes += big_endian(element ? static_cast<std::int32_t>(element->size()) : -1);
    if (element)
      bytes += *element;
  }
  return bytes;
}

std::string_view cell(const postgres_connection::result& rows, int row, int column) {
  return {PQgetvalue(rows.get(), row, column),
          static_cast<std::size_t>(PQgetlength(rows.get(), row, column))};
}

class postgres_store final : public store {
public:
  explicit postgres_store(std::string options) : options_(std::move(options)) {}

  void commit(transaction& work, deadline by) override {
    auto owner = [](const auto& x) { return big_endian(x.owner); };
    auto due = [](const write& x) {
      return x.due ? std::optional{big_endian(*x.due)} : std::nullopt;
    };
    auto rows =
        execute("commit",
                {work.collection, array_of(bytea, work.claims, &claim::key),
                 array_of(bigint, work.claims, owner), array_of(bytea, work.writes, &write::key),
                 array_of(bigint, work.writes, owner), array_of(bytea, work.writes, &write::value),
                 array_of(bigint, work.writes, due)},
                by);
    std::unordered_map<std::string_view, std::string_view> changed;
    for (int row = 0; row < PQntuples(rows.get()); ++row)
      changed.emplace(cell(rows, row, 0), cell(rows, row, 1));
    for (auto& each : work.claims)
      each.value = changed.at(each.key);
    for (auto& each : work.writes)
      each.is_accepted = changed.contains(each.key);
  }

  std::vector<due_row> find_due(const due_query& query, deadline by) override {
    auto after = query.after.value_or(due_row{{}, date::min()});
    auto rows = execute("due",
                        {query.collection, big_endian(query.until), big_endian(after.due),
                         after.key, big_endian<std::uint64_t>(query.limit)},
                        by);
    std::vector<due_row> found;
    for (int row = 0; row < PQntuples(rows.get()); ++row) {
      const auto* due = reinterpret_cast<const unsigned char*>(cell(rows, row, 1).data());
      found.push_back({std::string{cell(rows, row, 0)},
                       date{std::chrono::milliseconds{boost::endian::load_big_s64(due)}}});
    }
    return found;
  }

  void connect(deadline by) { give_back(take(by)); }

private:
  /// A connection that has failed is not given back.
  postgres_connection::result execute(const char* name, const std::vector<std::string>& parameters,
                                      deadline by) {
    auto link = take(by);
    auto rows = link.execute(name, parameters, by);
    give_back(std::move(link));
    return rows;
  }

  /// There are at most as many as there are threads that call.
  postgres_connection take(deadline by) {
    for (const std::lock_guard lock{mutex_}; !idle_.empty();) {
      auto link = std::move(idle_.back());
      idle_.pop_back();
      if (link.is_sound())
        return link;
    }
    postgres_connection link{options_, by};
    if (PQgetisnull(link.run(set_up_session, by).get(), 0, 0) != 0)
      link.run(make_tables, by);
    auto version = link.run("SELECT max(version) FROM rapid_schema", by);
    detail::check_schema(std::atoll(PQgetvalue(version.get(), 0, 0)));
    link.prepare("commit", commit_sql, by);
    link.prepare("due", due_sql, by);
    return link;
  }

  void give_back(postgres_connection link) {
    const std::lock_guard lock{mutex_};
    idle_.push_back(std::move(link));
  }

  std::string options_;
  std::mutex mutex_;
  std::vector<postgres_connection> idle_;
};

} // namespace

caf::expected<std::shared_ptr<store>> open(const std::string& connection) {
  if (auto problem = postgres_connection::problem_in(connection); !problem.empty())
    return make_error(errc::invalid_option, "invalid PostgreSQL connection string: " + problem);
  auto made = std::make_shared<postgres_store>(connection);
  try {
    if (postgres_connection::is_server_up(connection))
      made->connect(std::chrono::steady_clock::now() + detail::open_patience);
  } catch (const postgres_connection::overdue&) {
    // That may pass by itself.
  } catch (const std::exception& problem) {
    if (postgres_connection::is_server_up(connection))
      return make_error(errc::cannot_start,
                        std::string{"cannot open the PostgreSQL store: "} + problem.what());
  }
  return std::shared_ptr<store>{std::move(made)};
}

} // namespace rapid::postgres
