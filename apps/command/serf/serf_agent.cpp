#include "command/serf/serf_agent.hpp"

#include <syslog.h>
#include <unistd.h>

#include <rapid/membership.hpp>
#include <spdlog/fmt/fmt.h>

#include "actors/platform/sockets/host_addresses.hpp"
#include "command/agent/console.hpp"
#include "command/serf/keyring_storage.hpp"
#include "command/serf/serf_config.hpp"
#include "http/inert_text.hpp"

namespace rapid::command {
namespace {

using namespace std::chrono_literals;

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

int facility_named(const std::string& name) {
  const std::vector<std::string> names{"kern", "user", "mail", "daemon", "auth",     "syslog",
                                       "lpr",  "news", "uucp", "cron",   "authpriv", "ftp"};
  auto word = lower_case(name);
  if (word.size() == 6 && word.starts_with("local") && word[5] >= '0' && word[5] <= '7')
    return LOG_LOCAL0 + (word[5] - '0') * LOG_USER;
  auto found = std::ranges::find(names, word);
  if (found == names.end())
    throw std::invalid_argument("there is no syslog facility '" + name + "'");
  return static_cast<int>(found - names.begin()) * LOG_USER;
}

class translation {
public:
  explicit translation(given_values serfs) : serfs_(std::move(serfs)) {}

  settings translate() {
    put("name", "node_name", host_name());
    put("bind", "bind", "0.0.0.0", [](const auto& x) { return with_host(x, "0.0.0.0"); });
    put("http", "rpc_addr", "127.0.0.1:7373",
        [](const auto& x) { return with_host(x, "0.0.0.0"); });
    put("log-level", "log_level", "info", log_level_for);
    put("profile", "profile", "lan", [](const auto& x) { return x == "local" ? "lan" : x; });
    put("advertise", "advertise");
    put("tags-file", "tags_file");
    put("key-file", "keyring_file");
    put("state-dir", "snapshot_path", "", [](const auto& x) { return x + ".rapid"; });
    put("tag", "role", "", [](const auto& x) { return "role=" + x; });
    ours_["tag"].insert(ours_["tag"].begin(), serfs_["tags"].begin(), serfs_["tags"].end());
    ours_["events"] = {{"off", "--events"}};
    ours_["insecure"] = {{"on", "--insecure"}};
    // Serf waits for a handler for as long as that takes.
    ours_["handler-timeout"] = {{"8760h", "--handler-timeout"}};
    auto patience = put_seeds();
    auto result = settings_from(program::agent, ours_);
    for (const auto& each : serfs_["event_handlers"])
      result.handlers.list.push_back(
          with_origin_of(each, [](auto& x) { return parse_handler(x, true); }));
    put_secrets(result);
    result.serf = manners(result, patience);
    return result;
  }

private:
  std::string last(const std::string& key, const std::string& otherwise = {}) {
    return serfs_[key].empty() ? otherwise : serfs_[key].back().text;
  }

  template <class Convert>
  static auto with_origin_of(const given_value& value, Convert convert)
      -> decltype(convert(value.text)) {
    try {
      return convert(value.text);
    } catch (const std::invalid_argument& problem) {
      throw std::invalid_argument(value.origin + ": " + problem.what());
    }
  }

  void put(const std::string& flag, const std::string& key, const std::string& otherwise = {},
           const std::function<std::string(const std::string&)>& convert = std::identity{}) {
    auto value = serfs_[key].empty() ? given_value{otherwise, "--" + flag} : serfs_[key].back();
    if (!value.text.empty())
      ours_[flag] = {{with_origin_of(value, convert), value.origin}};
  }

  /// Returns after how long the agent gives them up.
  std::chrono::nanoseconds put_seeds() {
    auto port = with_origin_of(ours_["bind"].back(), [](auto& x) {
      return detail::parse_host_and_port(x, detail::default_port).port;
    });
    auto may_be_self = false;
    for (const auto* key : {"start_join", "retry_join"}) {
      for (const auto& each : serfs_[key]) {
        auto seed = with_origin_of(
            each, [&](auto& x) { return detail::parse_host_and_port(seed_for(x), port); });
        ours_["join"].push_back({to_string(seed), each.origin});
        may_be_self = may_be_self || (seed.port == port && may_be_own(seed));
      }
    }
    auto tries = std::stoi(last("retry_max_attempts", "0"));
    auto gap = parse_go_duration(last("retry_interval", "30s"));
    // To Serf, an agent that reaches itself has joined.
    if (may_be_self || ours_["join"].empty())
      return {};
    if (!serfs_["start_join"].empty())
      return 10s;
    return tries == 0
               ? 0s
               : std::max<std::chrono::nanoseconds>(
                   std::min<std::chrono::nanoseconds>(gap, 24h) * std::min(tries, 10000), 10s);
  }

  bool may_be_own(const detail::host_and_port& seed) {
    auto bound = detail::parse_host_and_port(ours_["bind"].back().text, seed.port).literal();
    auto own = detail::interface_addresses(seed.port);
    return std::ranges::any_of(detail::look_up(seed).addresses, [&](const address& x) {
      return bound && !detail::is_wildcard(*bound)
                 ? x == bound
                 : detail::is_loopback(x)
                       || std::ranges::count(own, x, &detail::interface_address::where) > 0;
    });
  }

  void put_secrets(settings& to) {
    to.http_token = last("rpc_auth");
    if (last("encrypt_key").empty())
      return;
    if (!to.member.keys.empty())
      throw std::invalid_argument("give a key with -encrypt or in a keyring file, not both");
    to.member.keys = {last("encrypt_key")};
  }

  serf_manners manners(const settings& from, std::chrono::nanoseconds patience) {
    serf_manners result{true,
                        last("interface"),
                        patience,
                        last("skip_leave_on_interrupt") != "true",
                        last("leave_on_terminate") != "false",
                        {},
                        {},
                        {}};
    if (parse_go_bool(last("enable_syslog", "false")))
      result.syslog_facility = facility_named(last("syslog_facility", "local0"));
    if (auto path = last("keyring_file"); !path.empty())
      result.wrap_storage = [path](auto folder) {
        return with_keyring_file(path, std::move(folder));
      };
    auto is_on_show = [this](const char* key) {
      return std::ranges::any_of(serfs_[key],
                                 [](const auto& x) { return x.origin.starts_with('-'); });
    };
    auto banner = fmt::format(
        "==> Starting Serf agent...\n==> Starting Serf agent RPC...\n==> Serf agent running!\n"
        "{:>32} '{}'\n{:>32} '{}'\n{:>32} '{}'\n{:>32} {}\n{:>32} {}\n{:>32} {}\n\n"
        "==> Log data will now stream in as it occurs:\n\n",
        "Node name:", inert(from.member.name), "Bind addr:",
        to_string(detail::parse_host_and_port(from.member.bind, detail::default_port)),
        "RPC addr:", ours_["http"].back().text, "Encrypted:", !from.member.keys.empty(),
        "Snapshot:", !from.member.state_dir.empty(), "Profile:", last("profile", "lan"));
    result.greeting = [banner, token_size = from.http_token.size(), bind = from.member.bind,
                       has_shown = is_on_show("encrypt_key") || is_on_show("rpc_auth")](
                          const membership& node, bool is_http_exposed, console& output) {
      output.print(banner);
      // No log level hides these.
      auto warn = [&](const std::string& text) { output.print("==> WARNING: " + text + "\n"); };
      auto bound = detail::parse_host_and_port(bind, 0).literal();
      if (!node.has_key() && !(is_loopback_only(bound, node.address())))
        warn("there is no key, so whoever reaches " + to_string(node.address())
             + " can read and change the membership, and run handlers; give -keyring-file");
      if (is_http_exposed && token_size == 0)
        warn("the RPC address is beyond loopback and has no rpc_auth, so whoever reaches it "
             "controls this agent");
      if (token_size > 0 && token_size < 16)
        warn("rpc_auth is short enough to be guessed; give it 16 characters or more");
      if (has_shown)
        warn("every user of this machine can read a secret on the command line; put it in a file");
    };
    return result;
  }

  static bool is_loopback_only(const std::optional<address>& bound, const address& advertised) {
    return detail::is_loopback(advertised) && (!bound || detail::is_loopback(*bound));
  }

  given_values serfs_;
  given_values ours_;
};

} // namespace

std::string with_host(const std::string& address, const std::string& otherwise) {
  return address.starts_with(':') && std::ranges::count(address, ':') == 1 ? otherwise + address
                                                                           : address;
}

settings read_serf_settings(const serf_flags& flags) {
  return translation{read_serf_config(flags)}.translate();
}

} // namespace rapid::command
