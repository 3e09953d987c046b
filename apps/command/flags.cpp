#include "command/flags.hpp"

#include <algorithm>
#include <sstream>

#include "actors/api/option_table.hpp"
#include "command/duration_text.hpp"
#include "command/key_file.hpp"
#include "command/web.hpp"
#include "http/tag_text.hpp"

namespace rapid::command {
namespace {

using text = const std::string&;

text filled(text value) {
  if (value.empty())
    throw std::invalid_argument("it is empty");
  return value;
}

std::chrono::nanoseconds duration_of(text value) {
  if (auto span = parse_duration(value))
    return *span;
  throw std::invalid_argument("'" + value + "' is not a duration such as 500ms, 5s or 2m");
}

std::uint32_t number_of(text value, std::uint32_t least) {
  constexpr std::uint32_t most = 65536;
  std::uint32_t number = 0;
  auto [stop, error] = std::from_chars(value.data(), value.data() + value.size(), number);
  if (error != std::errc{} || *stop != '\0' || number < least || number > most)
    throw std::invalid_argument("'" + value + "' is not a number from " + std::to_string(least)
                                + " to " + std::to_string(most));
  return number;
}

bool is_on(text value) {
  if (value != "on" && value != "true" && value != "1" && value != "off" && value != "false"
      && value != "0")
    throw std::invalid_argument("'" + value + "' is not one of on|off");
  return value == "on" || value == "true" || value == "1";
}

void check_choice(text word, text words) {
  if (word.find('|') != std::string::npos
      || ("|" + words + "|").find("|" + word + "|") == std::string::npos)
    throw std::invalid_argument("'" + word + "' is not one of " + words);
}

/// A flag that takes one of `words`, which has `|` between them.
flag choice(text name, text words, text help, const std::function<void(settings&, text)>& apply) {
  return {name, words, help, [=](settings& to, text word) {
            check_choice(word, words);
            apply(to, word);
          }};
}

/// Puts a flag's text into one of the library's options, by the type of its field.
struct option_writer {
  const detail::option& which;
  options& to;
  text value;

  void operator()(std::string options::*field) const {
    if (which.value.find('|') != std::string_view::npos)
      check_choice(value, std::string{which.value});
    to.*field = which.value == "DIR" ? filled(value) : value;
  }
  void operator()(tag_map options::*field) const {
    auto [key, tag] = parse_tag(value);
    (to.*field)[key] = tag;
  }
  void operator()(std::vector<std::string> options::*field) const { (to.*field).push_back(value); }
  void operator()(std::uint32_t options::*field) const {
    to.*field = number_of(value, which.least);
  }
  void operator()(std::chrono::nanoseconds options::*field) const {
    to.*field = duration_of(value);
  }
  void operator()(bool options::*field) const { to.*field = is_on(value); }
  void operator()(detail::on_or_off choice) const { to.*choice.field = is_on(value); }
};

flag flag_of(const detail::option& which, program of) {
  flag result{flag_for(which.name, of), std::string{which.value}, std::string{which.help},
              [&which](settings& to, text x) {
                std::visit(option_writer{which, to.member, x}, which.field);
              }};
  if (std::holds_alternative<bool options::*>(which.field))
    result.takes = arity::none;
  if (std::holds_alternative<tag_map options::*>(which.field))
    result.takes = arity::repeated;
  if (which.value.find(',') != std::string_view::npos)
    result.takes = arity::list;
  if (result.name == "peers")
    result.help = "All 3 or 5 servers, this one included";
  if (result.name == "key-file") { // Keys stay off the command line, where anybody could read them.
    result.help = "One key in base64, or a JSON array of them with the primary first";
    result.apply = [](settings& to, text x) { to.member.keys = read_key_file(filled(x)); };
  }
  return result;
}

std::vector<flag> member_flags() {
  return {
      {"tags-file", "PATH", "Keeps the tags that are set at run time",
       [](settings& to, text x) { to.tags_file = filled(x); }},
      {"health-check", "CMD", "Stay out of the cluster while this command fails",
       [](settings& to, text x) { to.health.command = filled(x); }},
      {"health-check-interval", "D", "Between checks (default: 2s)",
       [](settings& to, text x) { to.health.interval = duration_of(x); }},
      {"health-check-timeout", "D", "After which a check has failed (default: 5s)",
       [](settings& to, text x) { to.health.timeout = duration_of(x); }},
      {"event-handler", "[EVENTS=]CMD", "Run on member events, view, user or query; repeatable",
       [](settings& to, text x) { to.handlers.list.push_back(parse_handler(x)); }, arity::repeated},
      {"handler-timeout", "D", "After which a handler is killed (default: 30s)",
       [](settings& to, text x) { to.handlers.timeout = duration_of(x); }},
  };
}

std::vector<flag> output_flags() {
  return {
      {"http", "ADDR|off", "API, metrics and dashboard (default: 127.0.0.1:7380, if it is free)",
       [](settings& to, text x) {
         to.http = x == "off" ? std::nullopt : std::optional{parse_http_address(x)};
       }},
      {"http-token-file", "PATH", "Holds the token that the API then needs",
       [](settings& to, text x) { to.http_token = read_token_file(filled(x)); }},
      choice("events", "full|summary|off", "JSON lines on standard output (default: full)",
             [](settings& to, text x) {
               to.events = x == "full"      ? event_detail::full
                           : x == "summary" ? event_detail::summary
                                            : event_detail::off;
             }),
      choice("log-level", "debug|info|warn|error", "What goes to standard error (default: info)",
             [](settings& to, text x) { to.log_level = x; }),
      {"config", "FILE", "TOML, with the names of these flags as keys", [](settings&, text) {}},
  };
}

} // namespace

std::string flag_for(std::string_view option_name, program which) {
  if (option_name == "ensemble" && which == program::server)
    return "peers";
  auto known = std::ranges::find(detail::all_options(), option_name, &detail::option::name);
  return std::string{known == detail::all_options().end() || known->flag.empty() ? option_name
                                                                                 : known->flag};
}

std::vector<flag> flags_of(program which) {
  std::vector<flag> all;
  for (const auto& each : detail::all_options())
    if (which == program::agent || !each.members_only || each.name == "ensemble")
      all.push_back(flag_of(each, which));
  if (which == program::agent)
    std::ranges::move(member_flags(), std::back_inserter(all));
  std::ranges::move(output_flags(), std::back_inserter(all));
  return all;
}

std::vector<std::string> split_list(const std::string& list) {
  std::vector<std::string> parts;
  std::istringstream stream{list};
  for (std::string part; std::getline(stream >> std::ws, part, ',');)
    if (auto last = part.find_last_not_of(" \t\n"); last != std::string::npos)
      parts.push_back(part.substr(0, last + 1));
  return parts;
}

} // namespace rapid::command
