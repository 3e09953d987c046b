#include "command/text_file.hpp"

#include <cstring>
#include <filesystem>
#include <fstream>
#include <iconv.h>
#include <vector>

namespace rapid::command {

namespace {

constexpr std::size_t max_file_bytes = std::size_t{1} << 20U;

/// By its byte-order mark, or else by where the first character, which is ASCII, has its zeros.
const char* wide_encoding_of(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv))
    return "UTF-32";
  if (bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff"))
    return "UTF-16";
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
    return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  return nullptr;
}

std::string to_utf8(std::string bytes, const char* encoding, const std::string& path) {
  std::string text(2 * bytes.size(), '\0');
  auto* in = bytes.data();
  auto* out = text.data();
  auto in_left = bytes.size();
  auto out_left = text.size();
  auto* converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
  }
  if (in_left > 0)
    throw std::invalid_argument(path + " is not valid " + encoding + "; save it as UTF-8");
  text.resize(text.size() - out_left);
  return text;
}

} // namespace

std::string read_text_file(const std::string& path) {
  std::ifstream file{path, std::ios::binary};
  std::vector<char> buffer(max_file_bytes + 1);
  if (!file.is_open() || file.read(buffer.data(), std::ssize(buffer)).bad())
    throw std::invalid_argument("cannot read " + path + ": " + std::strerror(errno));
  std::string bytes{buffer.data(), static_cast<std::size_t>(file.gcount())};
  if (bytes.size() > max_file_bytes)
    throw std::invalid_argument(path + " is larger than 1 MiB; is it the right file?");
  if (const auto* encoding = wide_encoding_of(bytes))
    bytes = to_utf8(bytes, encoding, path);
  if (bytes.starts_with("\xef\xbb\xbf"))
    bytes.erase(0, 3);
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); ++i)
    if (bytes[i] != '\r' || bytes[i + 1] != '\n')
      text += bytes[i] == '\r' ? '\n' : bytes[i];
  return text;
}

} // namespace rapid::command
