#pragma once

#include <sstream>

#include "actors/runtime/caf_config.hpp"

namespace rapid::detail {

#if CAF_MAJOR_VERSION >= 1

/// What CAF is told that an option's type is. Asked for a list, CAF 1.x would read
/// `127.0.0.1:7946` as a dictionary.
template <class Value>
using declared_as =
    std::conditional_t<std::is_same_v<Value, std::vector<std::string>>, std::string, Value>;

/// Takes `["a", "b"]`, `[a,b]` and `a,b`.
template <>
inline std::optional<std::vector<std::string>> setting_in(const caf::actor_system_config& config,
                                                          const std::string& key) {
  auto text = setting_in<std::string>(config, key);
  if (!text)
    return std::nullopt;
  if (text->find('"') != std::string::npos) {
    auto parsed = caf::config_value::parse(text->starts_with('[') ? *text : "[" + *text + "]");
    auto list = parsed ? caf::get_as<std::vector<std::string>>(*parsed) : parsed.error();
    return list ? std::optional{*list} : std::nullopt;
  }
  // Not those round an IPv6 address that more follows.
  if (text->starts_with("[[") || (text->starts_with('[') && text->find(']') + 1 == text->size()))
    text = text->substr(1, text->size() - 2);
  std::vector<std::string> list;
  std::istringstream rest{*text};
  for (std::string item; std::getline(rest >> std::ws, item, ',');)
    list.push_back(item);
  return list;
}

#else

template <class Value>
using declared_as = Value;

#endif

} // namespace rapid::detail
