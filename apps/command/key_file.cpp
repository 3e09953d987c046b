#include "command/key_file.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>
#include <rapid/keys.hpp>

#include "command/text_file.hpp"

namespace rapid::command {

namespace {

/// Serf takes the secret itself, and an error about that path would put it in a log.
std::string read_secret(const std::string& path) {
  if (!key_fingerprint(path).empty())
    throw std::invalid_argument("give the path of a file that holds the secret, not the secret");
  return read_text_file(path);
}

} // namespace

std::vector<std::string> read_key_file(const std::string& path) {
  auto text = read_secret(path);
  auto reject = [&](std::size_t offset, const std::string& cause) {
    auto before = std::string_view{text}.substr(0, offset);
    return std::invalid_argument(
        path + ", line " + std::to_string(std::ranges::count(before, '\n') + 1) + ": " + cause);
  };
  auto first = text.find_first_not_of(" \t\n");
  if (first == std::string::npos)
    throw reject(0, "there is no key; make one with rapid keygen");
  std::vector<std::string> keys{text};
  if (text[first] == '[') {
    try {
      keys = nlohmann::json::parse(text).get<std::vector<std::string>>();
    } catch (const nlohmann::json::parse_error& problem) {
      // Its own text would quote the key.
      throw reject(problem.byte - 1, R"(this is not valid JSON; write ["KEY", "OLDER KEY"])");
    } catch (const nlohmann::json::exception&) {
      throw reject(first, "the array must hold only keys, each in quotes");
    }
  }
  if (keys.empty())
    throw reject(first, "the array has no key; make one with rapid keygen");
  if (constexpr std::size_t max_keys = 8; keys.size() > max_keys)
    throw reject(first, "there are more than " + std::to_string(max_keys) + " keys");
  for (const auto& key : keys)
    if (key_fingerprint(key).empty())
      throw reject(key == text ? first : text.find(key),
                   "this is not one key of 32 bytes in base64; make one with rapid keygen, and "
                   "write several as a JSON array");
  return keys;
}

std::string read_token_file(const std::string& path) {
  constexpr std::size_t least_length = 16;
  auto token = read_secret(path);
  token.erase(token.find_last_not_of(" \t\n") + 1);
  token.erase(0, token.find_first_not_of(" \t\n"));
  if (token.size() < least_length || token.size() > 1024
      || !std::ranges::all_of(token, [](char c) { return c > ' ' && c < 0x7f; }))
    throw std::invalid_argument(path
                                + ", line 1: a token is one word of 16 to 1024 ASCII characters; "
                                  "make one with rapid keygen");
  return token;
}

} // namespace rapid::command
