#include "actors/stores/postgres_connection.hpp"

#include <algorithm>
#include <array>
#include <poll.h>
#include <sstream>

namespace rapid::detail {

namespace {

/// The user's options come last, and so win.
constexpr std::array<const char*, 5> keywords{"fallback_application_name", "connect_timeout",
                                              "keepalives_idle", "dbname", nullptr};

std::array<const char*, 5> values_for(const std::string& options) {
  return {"rapid", "2", "30", options.c_str(), nullptr};
}

std::runtime_error failure(const char* message) {
  std::istringstream words{message};
  std::string line = "PostgreSQL says:";
  for (std::string word; words >> word;)
    line += " " + word;
  return std::runtime_error{line};
}

} // namespace

postgres_connection::postgres_connection(const std::string& options, deadline by) {
  link_.reset(PQconnectStartParams(keywords.data(), values_for(options).data(), 1));
  if (!link_)
    throw std::bad_alloc{};
  PQsetNoticeProcessor(
      link_.get(), [](void*, const char*) {}, nullptr);
  for (auto state = PGRES_POLLING_WRITING; state != PGRES_POLLING_OK;
       state = PQconnectPoll(link_.get())) {
    if (state == PGRES_POLLING_FAILED || PQstatus(link_.get()) == CONNECTION_BAD)
      fail();
    await(state == PGRES_POLLING_READING ? POLLIN : POLLOUT, by);
  }
  if (PQsetnonblocking(link_.get(), 1) != 0)
    fail();
}

bool postgres_connection::is_sound() {
  // A server that shuts down sends its reason first, and the end of the stream takes another read.
  pollfd socket{PQsocket(link_.get()), POLLIN, 0};
  while (poll(&socket, 1, 0) > 0)
    if (PQconsumeInput(link_.get()) == 0)
      return false;
  return PQstatus(link_.get()) == CONNECTION_OK;
}

postgres_connection::result postgres_connection::run(const std::string& sql, deadline by) {
  return finish(PQsendQuery(link_.get(), sql.c_str()), by);
}

void postgres_connection::prepare(const char* name, const char* sql, deadline by) {
  finish(PQsendPrepare(link_.get(), name, sql, 0, nullptr), by);
}

postgres_connection::result postgres_connection::execute(const char* name,
                                                         const std::vector<std::string>& parameters,
                                                         deadline by) {
  std::vector<const char*> values;
  std::vector<int> lengths;
  for (const auto& each : parameters) {
    values.push_back(each.data());
    lengths.push_back(static_cast<int>(each.size()));
  }
  const std::vector<int> binary(parameters.size(), 1);
  return finish(PQsendQueryPrepared(link_.get(), name, static_cast<int>(values.size()),
                                    values.data(), lengths.data(), binary.data(), 1),
                by);
}

/// It reads up to the server's word that it is ready, so a statement has then been committed.
postgres_connection::result postgres_connection::finish(int was_sent, deadline by) {
  if (was_sent == 0)
    fail();
  for (result last{nullptr, PQclear};;) {
    auto unsent = PQflush(link_.get());
    if (unsent < 0)
      fail();
    if (PQisBusy(link_.get()) != 0) {
      await(unsent > 0 ? POLLIN | POLLOUT : POLLIN, by);
      if (PQconsumeInput(link_.get()) == 0)
        fail();
      continue;
    }
    result next{PQgetResult(link_.get()), PQclear};
    if (!next)
      return last;
    if (auto status = PQresultStatus(next.get());
        status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK) {
      // The details can quote a row.
      const auto* brief = PQresultErrorField(next.get(), PG_DIAG_MESSAGE_PRIMARY);
      throw failure(brief != nullptr ? brief : PQresultErrorMessage(next.get()));
    }
    last = std::move(next);
  }
}

void postgres_connection::await(short events, deadline by) const {
  pollfd socket{PQsocket(link_.get()), events, 0};
  for (;;) {
    auto left = std::chrono::ceil<std::chrono::milliseconds>(by - std::chrono::steady_clock::now());
    if (poll(&socket, 1, static_cast<int>(std::clamp<long long>(left.count(), 0, 60000))) > 0)
      return;
    if (left.count() <= 0)
      throw overdue{};
  }
}

void postgres_connection::fail() const {
  throw failure(PQerrorMessage(link_.get()));
}

bool postgres_connection::is_server_up(const std::string& options) {
  auto answer = PQpingParams(keywords.data(), values_for(options).data(), 1);
  return answer == PQPING_OK || answer == PQPING_NO_ATTEMPT;
}

std::string postgres_connection::problem_in(const std::string& options) {
  auto* parsed = PQconninfoParse(options.c_str(), nullptr);
  PQconninfoFree(parsed);
  return parsed != nullptr && options.find('\0') == std::string::npos
             ? ""
             : "libpq cannot parse it; write postgresql://USER@HOST:PORT/DATABASE, or pairs such "
               "as host=HOST dbname=DATABASE";
}

} // namespace rapid::detail
