#include "command/json_file.hpp"

#include <filesystem>

#include "actors/platform/state_folder.hpp"
#include "http/nesting.hpp"

namespace rapid::command {

std::invalid_argument error_at(const std::string& path, std::string_view text, std::size_t offset,
                               const std::string& cause) {
  auto line = std::ranges::count(text.substr(0, offset), '\n') + 1;
  return std::invalid_argument(path + ", line " + std::to_string(line) + ": " + cause);
}

void check_nesting(const std::string& path, std::string_view text) {
  if (auto offset = find_deep_nesting(text))
    throw error_at(path, text, *offset,
                   "this is nested more than " + std::to_string(max_nesting) + " levels deep");
}

json parse_json_file(const std::string& path, const std::string& text, const std::string& remedy) {
  check_nesting(path, text);
  try {
    return json::parse(text);
  } catch (const json::parse_error& problem) {
    throw error_at(path, text, problem.byte - 1, "this is not valid JSON; " + remedy);
  } catch (const json::exception&) {
    throw error_at(path, text, 0, "a number is out of range; " + remedy);
  }
}

void write_json_file(const std::string& path, const json& content) {
  std::error_code missing;
  auto target = std::filesystem::canonical(path, missing); // A link stays one.
  auto mode =
      missing ? std::filesystem::perms{0600} : std::filesystem::status(target).permissions();
  auto error = detail::replace_file(missing ? path : target.string(), content.dump(2) + "\n",
                                    static_cast<unsigned>(mode));
  if (!error.empty())
    throw std::runtime_error(error);
}

} // namespace rapid::command
