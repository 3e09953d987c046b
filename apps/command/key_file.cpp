#include "command/key_file.hpp"

#include <algorithm>
#include <filesystem>

#include <rapid/keys.hpp>

#include "command/json_file.hpp"
#include "command/secrets.hpp"
#include "command/text_file.hpp"

namespace rapid::command {

namespace {

/// Serf takes the secret itself, and an error about that path would put it in a log.
std::string read_secret(const std::string& path, bool may_be_any_word = false) {
  std::error_code unknown;
  auto name = std::filesystem::path{path}.filename().string();
  auto may_be_secret = !key_fingerprint(path).empty() || without_keys(path) != path;
  if (may_be_any_word && name.size() >= 16 && name.find('.') == std::string::npos
      && !std::filesystem::exists(path, unknown))
    throw std::invalid_argument(
        "there is no such file; give the path of a file that holds the secret, not the secret");
  if (may_be_secret && !std::filesystem::exists(path, unknown))
    throw std::invalid_argument("give the path of a file that holds the secret, not the secret");
  return read_text_file(path);
}

} // namespace

std::vector<std::string> read_key_file(const std::string& path) {
  auto text = read_secret(path);
  auto reject = [&](std::size_t offset, const std::string& cause) {
    return error_at(path, text, offset, cause);
  };
  auto first = text.find_first_not_of(" \t\n");
  if (first == std::string::npos)
    throw reject(0, "there is no key; make one with rapid keygen");
  std::vector<std::string> keys{text};
  if (text[first] == '[') {
    auto list = parse_json_file(path, text, R"(write ["KEY", "OLDER KEY"])");
    if (!std::ranges::all_of(list, [](const json& x) { return x.is_string(); }))
      throw reject(first, "the array must hold only keys, each in quotes");
    keys = list.get<std::vector<std::string>>();
  }
  if (keys.empty())
    throw reject(first, "the array has no key; make one with rapid keygen");
  if (constexpr std::size_t max_keys = 8; keys.size() > max_keys)
    throw reject(first, "there are more than " + std::to_string(max_keys) + " keys");
  for (const auto& key : keys)
    if (key_fingerprint(key).empty())
      throw reject(
          key == text ? first : text.find(key),
          "this is not one key of 16, 24 or 32 bytes in base64; make one with rapid keygen, and "
          "write several as a JSON array");
  return keys;
}

std::string read_token_file(const std::string& path) {
  constexpr std::size_t least_length = 16;
  auto token = read_secret(path, true);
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
