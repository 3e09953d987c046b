#include "actors/api/caf_config.hpp"

#include <stdexcept>

#include <caf/actor_system_config.hpp>

#include "rapid/error.hpp"

namespace rapid {
namespace {

using strings = std::vector<std::string>;

/// CAF 0.17 lets only a subclass add options, but a subclass may hand out a pointer to the member.
struct option_access : caf::actor_system_config {
  static caf::config_option_set& of(caf::actor_system_config& config) {
    return config.*(&option_access::custom_options_);
  }
};

/// On CAF's command line, a `bool` can only be turned on.
struct on_or_off {
  bool& value;
};

/// The one list of options, for both declaring and reading them.
template <class Visit>
void for_each_option(options& x, Visit visit) {
  on_or_off rejoin{x.rejoin};
  visit("bind", x.bind, "HOST[:PORT] to listen on, for UDP and TCP");
  visit("advertise", x.advertise, "HOST[:PORT] for other members to dial");
  visit("seeds", x.seeds, "members to join through");
  visit("name", x.name, "a label for this member");
  visit("tags", x.tags, "metadata, as a list of KEY=VALUE");
  visit("cluster", x.cluster, "the cluster's name");
  visit("observers", x.observers, "K: observers of each member");
  visit("high-mark", x.high_mark, "H: reports that make a subject stable");
  visit("low-mark", x.low_mark, "L: reports below this are noise");
  visit("probe-interval", x.probe_interval, "time between probes of a subject");
  visit("rejoin", rejoin, "on or off: come back after an eviction");
  visit("expect", x.expect, "how many seeds there are, where a DNS name hides it");
  visit("keys", x.keys, "cluster keys in base64, the primary first");
  visit("insecure", x.insecure, "allow addresses beyond loopback with no key");
  visit("state-dir", x.state_dir, "where to remember peers and rotated keys");
  visit("reform-after", x.reform_after, "found a new lineage after this long with no quorum");
  visit("profile", x.profile, "timing: lan or wan");
  visit("ensemble", x.ensemble, "the servers of a logically centralized cluster");
  visit("topology", x.topology, "who observes whom: rings or zones");
  visit("detector", x.detector, "edge verdicts: window or phi");
  visit("indirect-probes", x.indirect_probes, "members that pass on an unanswered probe");
}

/// The type that CAF holds an option in.
template <class Field>
using stored =
    std::conditional_t<std::is_same_v<Field, tag_map>, strings,
                       std::conditional_t<std::is_same_v<Field, on_or_off>, std::string, Field>>;

template <class Field>
void assign(Field& field, Field value) {
  field = std::move(value);
}

void assign(on_or_off& field, const std::string& word) {
  if (word != "on" && word != "off")
    throw std::invalid_argument("rapid.rejoin: '" + word + "' is neither on nor off");
  field.value = word == "on";
}

void assign(tag_map& tags, const strings& pairs) {
  for (const auto& pair : pairs) {
    auto equals = pair.find('=');
    if (equals == std::string::npos)
      throw std::invalid_argument("rapid.tags: '" + pair + "' has no '='; write KEY=VALUE");
    tags[pair.substr(0, equals)] = pair.substr(equals + 1);
  }
}

} // namespace

void configure(caf::actor_system_config& config) {
  if (config.error_renderers.contains(caf::atom("rapid")))
    return;
  config.add_error_category(caf::atom("rapid"), [](std::uint8_t code, caf::atom_value category,
                                                   const caf::message& text) {
    return text.match_elements<std::string>() ? describe({code, category, text})
                                              : "rapid error " + std::to_string(code);
  });
  caf::config_option_adder adder{option_access::of(config), "rapid"};
  options defaults;
  for_each_option(defaults, [&]<class Field>(const char* name, Field&, const char* help) {
    adder.add<stored<Field>>(std::string{name}, std::string{help});
  });
}

void detail::read_caf_config(const caf::actor_system_config& config, options& given) {
  std::set<std::string> known;
  for_each_option(given, [&]<class Field>(const char* name, Field& field, const char*) {
    known.insert(name);
    auto key = std::string{"rapid."} + name;
    if (auto value = caf::get_if<stored<Field>>(&config, key))
      assign(field, *value);
    else if (caf::get_if(&config.content, key) != nullptr)
      throw std::invalid_argument(key + " has a value of the wrong type; see --long-help");
  });
  for (const auto& entry : caf::get_or(config.content, "rapid", caf::settings{}))
    if (!known.contains(entry.first))
      throw std::invalid_argument("there is no option rapid." + entry.first
                                  + "; see --long-help, and write - for _");
}

} // namespace rapid
