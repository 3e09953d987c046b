#include "command/settings.hpp"

#include <algorithm>

#include "command/config_file.hpp"
#include "command/flags.hpp"

namespace rapid::command {
namespace {

given_values read_environment(program which) {
  given_values result;
  for (const auto& each : flags_of(which)) {
    auto name = "RAPID_" + each.name;
    for (auto& c : name)
      c = c == '-' ? '_' : static_cast<char>(std::toupper(c));
    const auto* text = std::getenv(name.c_str());
    if (text == nullptr || *text == '\0')
      continue;
    for (auto& part : each.name == "tag" ? split_list(text) : std::vector<std::string>{text})
      result[each.name].push_back({std::move(part), name});
  }
  return result;
}

void overlay(given_values& below, const given_values& above) {
  for (const auto& [name, values] : above) {
    auto& target = below[name];
    if (name != "tag")
      target.clear();
    target.insert(target.end(), values.begin(), values.end());
  }
}

void apply_value(const flag& which, const given_value& value, settings& to) {
  try {
    if (value.text.find('\0') != std::string::npos)
      throw std::invalid_argument("it holds a NUL character");
    auto parts = which.takes == arity::list ? split_list(value.text) : std::vector{value.text};
    if (parts.empty())
      throw std::invalid_argument("it is empty");
    for (const auto& part : parts)
      which.apply(to, part);
  } catch (const std::invalid_argument& problem) {
    throw std::invalid_argument(value.origin + ": " + problem.what());
  }
}

} // namespace

settings read_settings(program which, const given_values& flags) {
  auto direct = read_environment(which);
  overlay(direct, flags);
  given_values given;
  if (direct.contains("config"))
    given = read_config_file(direct["config"].back().text, which);
  overlay(given, direct);
  return settings_from(which, std::move(given));
}

settings settings_from(program which, given_values given) {
  settings result;
  for (const auto& each : flags_of(which))
    if (given.contains(each.name))
      for (const auto& value : given[each.name])
        apply_value(each, value, result);
  result.given = std::move(given);
  return result;
}

std::string with_origin(const std::string& error, const std::string& flag, const settings& used) {
  auto values = used.given.find(flag);
  if (values == used.given.end() || values->second.empty()
      || values->second.back().origin.starts_with("--"))
    return error;
  return values->second.back().origin + ": " + error;
}

} // namespace rapid::command
