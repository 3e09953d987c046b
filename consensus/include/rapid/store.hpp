#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace rapid::patterns {

/// Where the state of singletons and entities lasts. `<rapid/sqlite.hpp>` and
/// `<rapid/postgres.hpp>` each give one; derive from this class for another database.
///
/// A store is a table with a row for each collection and key. A row has a value, a due time, and an
/// owner: the number of the one instance that may write it. Keys and values are any bytes.
///
/// Both calls may block, since they run on threads of the library, one for each collection. They
/// should return by their deadline, and they report a failure by an exception, whose text reaches
/// the entity's callers.
class store {
public:
  /// When a call should give up.
  using deadline = std::chrono::steady_clock::time_point;

  /// A date, for reminders.
  using date = std::chrono::time_point<std::chrono::system_clock, std::chrono::milliseconds>;

  /// Sets a row's owner, and reads its value. A missing row is made, with an empty value.
  struct claim {
    /// The row.
    std::string key;
    /// Its new owner.
    std::uint64_t owner = 0;
    /// The store sets this.
    std::string value{};
  };

  /// Changes a row, but only if that exists and has this owner.
  struct write {
    /// The row.
    std::string key;
    /// The owner that it must have.
    std::uint64_t owner = 0;
    /// Its new value. With none, the row is deleted.
    std::optional<std::string> value{};
    /// Its new due time, or none.
    std::optional<date> due{};
    /// The store sets this if it has changed the row.
    bool is_accepted = false;
  };

  /// The work of many instances. No key is in it twice.
  struct transaction {
    /// Stands for one hosted name. It has at most 300 bytes, and none is zero.
    std::string collection;
    /// For instances that start.
    std::vector<claim> claims{};
    /// For instances that save.
    std::vector<write> writes{};
  };

  /// A row that has a due time.
  struct due_row {
    /// The row.
    std::string key;
    /// Its due time.
    date due;
  };

  /// Asks for one page of the rows that are due.
  struct due_query {
    /// As in a `transaction`.
    std::string collection;
    /// The latest due time that is wanted.
    date until;
    /// The last row of the page before, if there was one.
    std::optional<due_row> after{};
    /// The size of a page.
    std::size_t limit = 0;
  };

  store() = default;
  store(const store&) = delete;
  store& operator=(const store&) = delete;
  virtual ~store() = default;

  /// Does all of `work`, and returns once that is durable. Each claim and write must be atomic.
  /// After an exception the work may have been done or not, but never try it again: a claim that
  /// lands twice could give a row back to an instance that has been superseded.
  virtual void commit(transaction& work, deadline by) = 0;

  /// In the order of their due times, and within one time in any order that is always the same.
  virtual std::vector<due_row> find_due(const due_query& query, deadline by) = 0;
};

} // namespace rapid::patterns
