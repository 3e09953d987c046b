#include "command/serf/serf_config.hpp"

#include <filesystem>
#include <set>

#include "command/json_file.hpp"
#include "command/suggestion.hpp"
#include "command/text_file.hpp"
#include "consensus/protocol/wire.hpp"

namespace rapid::command {
namespace {

enum class use { text, list, on_or_off, number, ignored, ignored_switch, refused };

struct serf_setting {
  std::string key;
  /// Empty if only a file can have it.
  std::string flag;
  use kind = use::text;
  /// For one that is refused, unless it is empty or false.
  std::string why{};
};

const std::vector<serf_setting> serf_settings{
    {"node_name", "node"},
    {"role", "role"},
    {"tags", "tag", use::list},
    {"tags_file", "tags-file"},
    {"bind", "bind"},
    {"advertise", "advertise"},
    {"interface", "iface"},
    {"encrypt_key", "encrypt"},
    {"keyring_file", "keyring-file"},
    {"log_level", "log-level"},
    {"rpc_addr", "rpc-addr"},
    {"rpc_auth", "rpc-auth"},
    {"event_handlers", "event-handler", use::list},
    {"start_join", "join", use::list},
    {"retry_join", "retry-join", use::list},
    {"retry_max_attempts", "retry-max", use::number},
    {"retry_interval", "retry-interval"},
    {"profile", "profile"},
    {"snapshot_path", "snapshot"},
    {"leave_on_terminate", "", use::on_or_off},
    {"skip_leave_on_interrupt", "", use::on_or_off},
    {"enable_syslog", "syslog", use::on_or_off},
    {"syslog_facility", ""},
    {"user_event_size_limit", "", use::number},
    {"query_size_limit", "", use::number},
    {"query_response_size_limit", "", use::number},
    {"protocol", "protocol", use::ignored},
    {"broadcast_timeout", "broadcast-timeout", use::ignored},
    {"rejoin_after_leave", "rejoin", use::ignored_switch},
    {"enable_compression", "disable-compression", use::ignored_switch},
    {"disable_coordinates", "", use::ignored},
    {"disable_name_resolution", "", use::ignored},
    {"validate_node_names", "", use::ignored},
    {"reconnect_interval", "", use::ignored},
    {"reconnect_timeout", "", use::ignored},
    {"tombstone_timeout", "", use::ignored},
    {"mdns", "", use::ignored},
    {"discover", "discover", use::refused,
     "there is no discovery by multicast; name seeds with -retry-join"},
    {"replay_on_join", "replay", use::refused,
     "an event goes only to those who are members when it is sent"},
    {"statsd_addr", "", use::refused, "metrics are for Prometheus, at /metrics of the RPC address"},
    {"statsite_addr", "", use::refused,
     "metrics are for Prometheus, at /metrics of the RPC address"},
};

void add(given_values& to, const serf_setting& which, const std::string& text,
         const std::string& origin) {
  if (which.kind == use::ignored || which.kind == use::ignored_switch || text.empty())
    return;
  auto reject = [&](const std::string& cause) {
    return std::invalid_argument(origin + ": " + cause);
  };
  if (which.kind == use::refused && text != "false")
    throw reject("Rapid cannot honour this: " + which.why);
  if (which.kind == use::number
      && (text.size() > 9 || text.find_first_not_of("0123456789") != std::string::npos))
    throw reject("'" + text + "' is not a number");
  if (which.key.ends_with("_size_limit") && std::stoul(text) > detail::wire::max_answer_bytes)
    throw reject(
        "Rapid cannot honour this: an event or a query may have 1,000 bytes, and an answer 1,024");
  to[which.key].push_back({text, origin});
}

void add_json(given_values& to, const serf_setting& which, const json& value,
              const std::string& origin) {
  auto is_list = which.kind == use::list;
  auto is_of_strings = std::ranges::all_of(value, [](const json& x) { return x.is_string(); });
  auto fits = is_list
                  ? is_of_strings && (which.key == "tags" ? value.is_object() : value.is_array())
              : which.kind == use::text      ? value.is_string()
              : which.kind == use::on_or_off ? value.is_boolean()
                                             : true;
  if (value.is_null())
    return;
  if (!fits)
    throw std::invalid_argument(origin + " must be "
                                + (which.key == "tags"       ? "an object of strings"
                                   : is_list                 ? "an array of strings"
                                   : which.kind == use::text ? "a string"
                                                             : "true or false"));
  if (!is_list)
    return add(to, which, value.is_string() ? value.get<std::string>() : value.dump(), origin);
  for (const auto& item : value.items())
    add(to, which, (value.is_object() ? item.key() + "=" : "") + item.value().get<std::string>(),
        origin);
}

void read_file(given_values& to, const std::string& path) {
  const std::string remedy = R"(write an object such as {"node_name": "a"})";
  auto content = parse_json_file(path, read_text_file(path), remedy);
  if (!content.is_object())
    throw std::invalid_argument(path + " holds no settings; " + remedy);
  for (const auto& item : content.items()) {
    auto known = std::ranges::find(serf_settings, lower_case(item.key()), &serf_setting::key);
    if (known == serf_settings.end()) {
      std::vector<std::string> keys;
      std::ranges::transform(serf_settings, std::back_inserter(keys), &serf_setting::key);
      throw std::invalid_argument(path + ": there is no key '" + item.key() + "'"
                                  + suggest(item.key(), keys, "", "the keys are Serf's"));
    }
    add_json(to, *known, item.value(), path + ": " + item.key());
  }
}

/// Either flag takes a file, or a folder whose `.json` files count in the order of their names.
void read_path(given_values& to, const std::string& path) {
  std::error_code unknown;
  if (!std::filesystem::is_directory(path, unknown))
    return read_file(to, path);
  std::set<std::string> files;
  for (const auto& entry : std::filesystem::directory_iterator{path})
    if (entry.path().string().ends_with(".json") && !entry.is_directory())
      files.insert(entry.path());
  for (const auto& file : files)
    read_file(to, file);
}

} // namespace

std::string serf_agent_flags() {
  std::string all = " config-file config-dir ";
  for (const auto& each : serf_settings) {
    auto is_bare =
        each.kind == use::on_or_off || each.kind == use::ignored_switch || each.flag == "replay";
    all += each.flag.empty() ? "" : each.flag + (is_bare ? "? " : " ");
  }
  return all;
}

given_values read_serf_config(const serf_flags& flags) {
  given_values found;
  for (const auto& [flag, value] : flags.given)
    if (flag.starts_with("config-"))
      read_path(found, value);
  for (const auto& [flag, value] : flags.given)
    if (!flag.starts_with("config-"))
      add(found, *std::ranges::find(serf_settings, flag, &serf_setting::flag), value, "-" + flag);
  return found;
}

} // namespace rapid::command
