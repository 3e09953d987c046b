#include "command/serf/serf_flags.hpp"

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace rapid::command {

serf_flags::serf_flags(std::span<const std::string> words, const std::string& known) {
  auto word = words.begin();
  for (; word != words.end() && word->starts_with('-') && word->size() > 1; ++word) {
    if (*word == "--") {
      ++word;
      break;
    }
    auto equals = word->find('=');
    auto name = word->substr(0, equals).substr(word->starts_with("--") ? 2 : 1);
    auto is_bare = known.find(" " + name + "? ") != std::string::npos;
    if (!is_bare && (name.ends_with('?') || known.find(" " + name + " ") == std::string::npos))
      throw std::invalid_argument("flag provided but not defined: -" + name);
    if (equals == std::string::npos && !is_bare && word + 1 == words.end())
      throw std::invalid_argument("flag needs an argument: -" + name);
    auto value = equals != std::string::npos ? word->substr(equals + 1)
                 : is_bare                   ? "true"
                                             : *++word;
    values_[name].push_back(value);
    given.emplace_back(name, value);
  }
  rest.assign(word, words.end());
}

std::vector<std::string> serf_flags::all(const std::string& name) const {
  return has(name) ? values_.at(name) : std::vector<std::string>{};
}

std::string serf_flags::last(const std::string& name, const std::string& otherwise) const {
  return has(name) ? values_.at(name).back() : otherwise;
}

bool serf_flags::is_on(const std::string& name, bool otherwise) const {
  return has(name) ? parse_go_bool(last(name)) : otherwise;
}

std::string lower_case(std::string text) {
  for (auto& c : text)
    c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return text;
}

bool parse_go_bool(const std::string& text) {
  auto word = lower_case(text);
  auto is_true = word == "1" || word == "t" || word == "true";
  if (!is_true && word != "0" && word != "f" && word != "false")
    throw std::invalid_argument("'" + text + "' is neither true nor false");
  return is_true;
}

std::chrono::nanoseconds parse_go_duration(const std::string& text) {
  const std::map<std::string_view, double> units{{"ns", 1},  {"us", 1e3}, {"µs", 1e3},  {"ms", 1e6},
                                                 {"s", 1e9}, {"m", 60e9}, {"h", 3600e9}};
  double sum = 0;
  const auto* end = text.data() + text.size();
  for (const auto* at = text.data(); text != "0" && (at != end || text.empty());) {
    double number = 0;
    auto [stop, error] = std::from_chars(at, end, number, std::chars_format::fixed);
    at = std::find_if(stop, end, [](char c) { return c == '.' || (c >= '0' && c <= '9'); });
    auto unit = units.find({stop, at});
    if (error != std::errc{} || unit == units.end()
        || !(number >= 0 && (sum += number * unit->second) < 3e17))
      throw std::invalid_argument("'" + text + "' is not a duration such as 500ms or 1m30s");
  }
  return std::chrono::nanoseconds{static_cast<std::int64_t>(sum)};
}

std::string log_level_for(const std::string& serfs) {
  const std::map<std::string, std::string> ours{{"trace", "debug"}, {"debug", "debug"},
                                                {"info", "info"},   {"warn", "warn"},
                                                {"err", "error"},   {"error", "error"}};
  auto found = ours.find(lower_case(serfs));
  if (found == ours.end())
    throw std::invalid_argument("Invalid log level: " + serfs
                                + ". It is one of TRACE, DEBUG, INFO, WARN and ERR");
  return found->second;
}

std::string seed_for(const std::string& serfs) {
  auto slash = serfs.find('/');
  auto has_name = slash != std::string::npos
                  && serfs.find_first_not_of("0123456789", slash + 1) != std::string::npos
                  && serfs.find("://") == std::string::npos;
  return has_name ? serfs.substr(slash + 1) : serfs;
}

} // namespace rapid::command
