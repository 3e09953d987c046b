#include "command/config_file.hpp"

#include <algorithm>
#include <filesystem>

#include <toml++/toml.h>

#include "command/flags.hpp"
#include "command/json_file.hpp"
#include "command/suggestion.hpp"
#include "command/text_file.hpp"

namespace rapid::command {
namespace {

class config_reader {
public:
  config_reader(std::string path, program which) : path_(std::move(path)), flags_(flags_of(which)) {
    std::erase_if(flags_, [](const flag& x) { return x.name == "config"; });
  }

  given_values read() {
    auto text = read_text_file(path_);
    if (auto first = text.find_first_not_of(" \t\n");
        first != std::string::npos && text[first] == '{')
      throw error_at(path_, text, first,
                     "this is JSON, and --config takes TOML; if it is Serf's, run rapid serf agent "
                     "-config-file "
                         + path_);
    check_nesting(path_, text);
    try {
      for (const auto& [key, node] : toml::parse(text))
        read_setting(std::string{key.str()}, node);
    } catch (const toml::parse_error& problem) {
      reject(problem.source(), "this is not valid TOML: " + std::string{problem.description()});
    }
    return std::move(found_);
  }

private:
  std::string origin(const toml::source_region& where) const {
    return path_ + ", line " + std::to_string(where.begin.line);
  }

  [[noreturn]] void reject(const toml::source_region& where, const std::string& cause) const {
    throw std::invalid_argument(origin(where) + ": " + cause);
  }

  const flag& flag_for(const std::string& key, const toml::node& node) const {
    auto name = key == "tags" ? "tag" : key;
    std::ranges::replace(name, '_', '-');
    if (auto known = std::ranges::find(flags_, name, &flag::name); known != flags_.end())
      return *known;
    std::vector<std::string> names;
    for (const auto& each : flags_)
      names.push_back(each.name == "tag" ? "tags" : each.name);
    reject(node.source(), "there is no key '" + key + "'"
                              + suggest(key, names, "", "the keys are the flags in --help"));
  }

  void read_setting(const std::string& key, const toml::node& node) {
    const auto& which = flag_for(key, node);
    if (which.name != "tag" && found_.contains(which.name))
      reject(node.source(), which.name + " is set twice, with - and with _");
    auto& values = found_[which.name];
    if (which.name == "tag" && node.is_table())
      return read_tags("", *node.as_table());
    if (!node.is_array())
      return values.push_back(value_of(which, node));
    if (which.takes != arity::repeated && which.takes != arity::list)
      reject(node.source(), key + " takes one value, not a list");
    for (const auto& item : *node.as_array())
      values.push_back(value_of(which, item));
  }

  void read_tags(const std::string& prefix, const toml::table& table) {
    for (const auto& [key, node] : table) {
      auto name = prefix + std::string{key.str()};
      if (name.empty() || name.find('=') != std::string::npos)
        reject(node.source(), "a tag's key can neither be empty nor hold '='");
      if (node.is_array())
        reject(node.source(),
               "the tag " + name + " is a list; if it is a setting, move it above [tags]");
      if (node.is_table())
        read_tags(name + ".", *node.as_table());
      else
        found_["tag"].push_back({name + "=" + text_of(name, node), origin(node.source())});
    }
  }

  given_value value_of(const flag& which, const toml::node& node) const {
    auto value = text_of(which.name, node);
    if (node.is_boolean() && value == "false" && which.value_name.ends_with("|off"))
      value = "off";
    if ((which.value_name == "PATH" || which.value_name == "DIR") && !value.empty())
      value = std::filesystem::path{path_}.parent_path() / value;
    return {value, origin(node.source())};
  }

  /// A float or a date is refused, since its spelling is lost: 1.10 would become 1.1.
  std::string text_of(const std::string& name, const toml::node& node) const {
    if (node.is_string())
      return node.as_string()->get();
    if (node.is_integer())
      return std::to_string(node.as_integer()->get());
    if (node.is_boolean())
      return node.as_boolean()->get() ? "true" : "false";
    reject(node.source(), name + " must be text in quotes, a whole number, true or false");
  }

  std::string path_;
  std::vector<flag> flags_;
  given_values found_;
};

} // namespace

given_values read_config_file(const std::string& path, program which) {
  return config_reader{path, which}.read();
}

} // namespace rapid::command
