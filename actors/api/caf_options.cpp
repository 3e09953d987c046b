#include "actors/api/caf_options.hpp"

#include "actors/api/option_table.hpp"
#include "actors/runtime/list_setting.hpp"
#include "topology/tag_text.hpp"

namespace rapid {

namespace {

using strings = std::vector<std::string>;

// For each kind of field: the type that CAF holds it in, and how to get from that to the field.

template <class Value>
Value held_as(Value options::*) {
  return {};
}
[[maybe_unused]] strings held_as(tag_map options::*) {
  return {};
}
[[maybe_unused]] std::string held_as(detail::on_or_off) {
  return {};
}

template <class Value>
void assign(options& to, Value options::*field, const Value& value) {
  to.*field = value;
}

void assign(options& to, tag_map options::*field, const strings& pairs) {
  for (const auto& pair : pairs) {
    auto [key, value] = detail::parse_tag(pair);
    (to.*field)[key] = value;
  }
}

void assign(options& to, detail::on_or_off choice, const std::string& word) {
  if (word != "on" && word != "off")
    throw std::invalid_argument("'" + word + "' is neither on nor off");
  to.*choice.field = word == "on";
}

template <class Field>
void read_option(const caf::actor_system_config& config, const detail::option& which, Field field,
                 options& to) {
  auto key = "rapid." + std::string{which.name};
  auto value = detail::setting_in<decltype(held_as(field))>(config, key);
  if (!value && caf::get_if(&config.content, key) != nullptr)
    throw detail::option_error{which.name, key + " has a value of the wrong type; see --long-help"};
  try {
    if (value)
      assign(to, field, *value);
  } catch (const std::invalid_argument& problem) {
    throw detail::option_error{which.name, key + ": " + problem.what()};
  }
}

} // namespace

void configure(caf::actor_system_config& config) {
  if (detail::has_our_options(config))
    return;
  detail::add_error_texts(config);
  detail::randomize_node_id(config);
  auto adder = detail::option_adder(config);
  for (const auto& each : detail::all_options())
    std::visit(
        [&](auto field) {
          adder.add<detail::declared_as<decltype(held_as(field))>>(std::string{each.name},
                                                                   std::string{each.help});
        },
        each.field);
}

void detail::read_caf_options(const caf::actor_system_config& config, options& given) {
  for (const auto& each : all_options())
    std::visit([&](auto field) { read_option(config, each, field, given); }, each.field);
  for (const auto& entry : caf::get_or(config.content, "rapid", caf::settings{}))
    if (std::ranges::count(all_options(), entry.first, &option::name) == 0)
      throw std::invalid_argument("there is no option rapid." + entry.first
                                  + "; see --long-help, and write - for _");
}

} // namespace rapid
