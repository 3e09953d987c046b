#pragma once

#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include <libpq-fe.h>

#include "rapid/store.hpp"

namespace rapid::detail {

/// A connection to PostgreSQL whose every step has a deadline. libpq's blocking calls have none,
/// and wait for minutes on a server that is paused or cut off. After an exception it is of no use.
class postgres_connection {
public:
  using deadline = patterns::store::deadline;
  using result = std::unique_ptr<PGresult, decltype(&PQclear)>;

  struct overdue : std::runtime_error {
    overdue() : runtime_error("PostgreSQL has not answered in time") {}
  };

  postgres_connection(const std::string& options, deadline by);

  /// False if the server has closed it meanwhile.
  bool is_sound();

  /// Runs statements that have no parameters. The result is the last one's, as text.
  result run(const std::string& sql, deadline by);

  void prepare(const char* name, const char* sql, deadline by);

  /// The parameters and the result are in PostgreSQL's binary format.
  result execute(const char* name, const std::vector<std::string>& parameters, deadline by);

  /// Whether a server takes connections there, even if it would refuse this user.
  static bool is_server_up(const std::string& options);

  /// What is wrong with the options' syntax, or nothing. It never quotes them: they may hold a
  /// password.
  static std::string problem_in(const std::string& options);

private:
  void await(short events, deadline by) const;
  result finish(int was_sent, deadline by);
  [[noreturn]] void fail() const;

  std::unique_ptr<PGconn, decltype(&PQfinish)> link_{nullptr, PQfinish};
};

} // namespace rapid::detail
