#pragma once

#include <functional>
#include <memory>

#include <caf/expected.hpp>

#include "rapid/error.hpp"
#include "rapid/options.hpp"
#include "rapid/status.hpp"
#include "rapid/view.hpp"

namespace rapid {

/// Gets the current view and then each change, in order, on a thread of the library. It may block,
/// but must not end its own session. An exception from it is logged, and the calls go on.
using view_callback = std::function<void(const view_change&)>;

/// A member with an actor system of its own, for programs without actors.
class session {
public:
  /// Takes the member over. `other` may then only be destroyed or assigned to.
  session(session&& other) noexcept;
  /// Leaves, and takes the other member over.
  session& operator=(session&& other) noexcept;

  /// Leaves.
  ~session();

  /// Leaves gracefully, and returns when that is done and the callback has run for the last time.
  void leave();

  /// Where the member stands now.
  rapid::status status() const;

  /// The address that other members dial.
  rapid::address address() const;

private:
  struct parts;

  friend caf::expected<session> join(options given, view_callback callback);
  explicit session(std::unique_ptr<parts> made) noexcept;

  std::unique_ptr<parts> parts_;
};

/// The paper's call: listens on `address`, and joins through `seeds` or founds a cluster if there
/// are none.
caf::expected<session> join(std::string address, std::vector<std::string> seeds,
                            view_callback callback);

/// The same, with all options.
caf::expected<session> join(options given, view_callback callback);

} // namespace rapid
