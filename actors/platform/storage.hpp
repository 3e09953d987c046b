#pragma once

#include <functional>
#include <optional>
#include <string>

namespace rapid::detail {

/// A few named files that outlive the process.
class storage {
public:
  /// Gets the cause of a failure, or nothing. It may be called on any thread.
  using save_handler = std::function<void(const std::string& error)>;

  virtual ~storage() = default;

  /// Null if there is no such file. Blocks.
  /// @throws std::runtime_error
  virtual std::optional<std::string> load(const std::string& name) = 0;

  /// Moves a damaged file out of the way, and keeps it. Blocks.
  virtual void set_aside(const std::string& name) = 0;

  /// Replaces a file whole or not at all, without blocking. A later call for the same file
  /// supersedes one that has not begun, whose handler is then dropped.
  virtual void save(const std::string& name, std::string bytes, save_handler handler) = 0;

  /// Likewise, but blocks until the file is on disk. Returns the cause of a failure, or nothing.
  /// @pre nobody else is saving that file
  virtual std::string save_now(const std::string& name, std::string_view bytes) = 0;

  /// Finishes the saving, unless the disk hangs, and lets another process have the files.
  virtual void close() = 0;

  /// For messages.
  virtual std::string path_of(const std::string& name) const = 0;
};

} // namespace rapid::detail
