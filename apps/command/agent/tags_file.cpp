#include "command/agent/tags_file.hpp"

#include <filesystem>

#include "command/json_file.hpp"
#include "command/text_file.hpp"
#include "topology/attributes.hpp"

namespace rapid::command {
namespace {

constexpr int notes_version = 1;
const std::string tags_remedy = R"(write an object of strings, such as {"role": "db"})";

/// Null if the file is missing, or has nothing in it.
json read_if_there(const std::string& path) {
  std::error_code unknown;
  if (!std::filesystem::exists(path, unknown) && !unknown)
    return {};
  auto text = read_text_file(path);
  return text.find_first_not_of(" \t\n") == std::string::npos
             ? json{}
             : parse_json_file(path, text, tags_remedy);
}

tag_map tags_in(const std::string& path, const json& content) {
  if (!content.is_null() && (!content.is_object() || !std::ranges::all_of(content, [](auto& x) {
        return x.is_string();
      })))
    throw std::invalid_argument(path + " holds no tags; " + tags_remedy);
  return content.is_null() ? tag_map{} : content.get<tag_map>();
}

} // namespace

std::map<std::string, std::optional<std::string>> tag_changes(const tag_map& before,
                                                              const tag_map& after) {
  std::map<std::string, std::optional<std::string>> changes;
  for (const auto& [key, value] : before)
    if (!after.contains(key))
      changes[key];
  for (const auto& [key, value] : after)
    if (auto old = before.find(key); old == before.end() || old->second != value)
      changes[key] = value;
  return changes;
}

tag_map tags_file::load(const tag_map& configured) {
  auto content = read_if_there(path_);
  auto tags = tags_in(path_, content);
  // To delete the file is to go back to the configuration.
  auto notes = content.is_null() ? json{} : read_if_there(notes_path());
  if (!notes.is_null() && (!notes.is_object() || notes["version"] != notes_version))
    throw std::invalid_argument(
        notes_path() + " is not of version 1; run the release that wrote it, or move it away");
  if (notes.is_null())
    tags.insert(configured.begin(), configured.end());
  else
    for (const auto& [key, value] : tag_changes(tags_in(notes_path(), notes["tags"]), configured))
      value ? void(tags[key] = *value) : void(tags.erase(key));
  if (auto problem = detail::tags_problem(tags))
    throw std::invalid_argument("invalid tags, with those of " + path_ + ": " + *problem);
  try {
    // A file that needs no change may be on a disk that is full, or cannot be written.
    if (tags != tags_in(path_, content))
      save(tags);
    if (configured != tags_in(notes_path(), notes["tags"])
        || (content.is_null() && std::filesystem::exists(notes_path())))
      save_configured(configured);
  } catch (const std::runtime_error& problem) {
    throw std::invalid_argument(problem.what());
  }
  return tags;
}

void tags_file::save(const tag_map& tags) {
  const std::lock_guard lock{mutex_};
  write_json_file(path_, tags);
}

void tags_file::save_configured(const tag_map& configured) {
  const std::lock_guard lock{mutex_};
  write_json_file(notes_path(), {{"version", notes_version}, {"tags", configured}});
}

} // namespace rapid::command
