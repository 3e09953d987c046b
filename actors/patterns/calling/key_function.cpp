#include "rapid/key_function.hpp"

namespace rapid::patterns {

namespace {

template <class... Integers>
std::optional<std::string> integer_at(const caf::message& content, std::size_t i) {
  std::optional<std::string> text;
  ((content.match_element<Integers>(i) ? text = std::to_string(content.get_as<Integers>(i)) : text),
   ...);
  return text;
}

} // namespace

std::optional<std::string> key_function::operator()(const caf::message& content) const {
  for (const auto& read : readers_)
    if (auto key = read(content))
      return key;
  for (std::size_t i = 0; i < content.size(); ++i)
    if (content.match_element<std::string>(i))
      return content.get_as<std::string>(i);
  for (std::size_t i = 0; i < content.size(); ++i)
    if (auto key = integer_at<std::int8_t, std::int16_t, std::int32_t, std::int64_t, std::uint8_t,
                              std::uint16_t, std::uint32_t, std::uint64_t>(content, i))
      return key;
  return std::nullopt;
}

} // namespace rapid::patterns
