#pragma once

#include <mutex>
#include <optional>

#include <rapid/member.hpp>

namespace rapid::command {

/// Keeps an agent's tags in a JSON object, as Serf does. What is in it beats the configuration, but
/// for the keys whose configured values have changed since it was written. To know those, it has
/// the configured tags beside it, in `PATH.configured`. Any thread may use it.
class tags_file {
public:
  explicit tags_file(std::string path) : path_(std::move(path)) {}

  /// The tags to start with, which it writes down.
  /// @throws std::invalid_argument
  tag_map load(const tag_map& configured);

  /// @throws std::runtime_error
  void save(const tag_map& tags);

  /// Once the tags that follow from them are saved.
  /// @throws std::runtime_error
  void save_configured(const tag_map& configured);

private:
  std::string notes_path() const { return path_ + ".configured"; }

  std::string path_;
  std::mutex mutex_;
};

/// For each key whose value differs: the new one, or none if it is gone.
std::map<std::string, std::optional<std::string>> tag_changes(const tag_map& before,
                                                              const tag_map& after);

} // namespace rapid::command
