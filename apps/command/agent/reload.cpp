#include "command/agent/reload.hpp"

#include <future>

#include <spdlog/logger.h>

#include "command/flags.hpp"
#include "command/secrets.hpp"
#include "command/web.hpp"
#include "http/ask.hpp"

namespace rapid::command {
namespace {

/// @throws std::invalid_argument with the error that is the answer
template <class... Answer, class Handle, class Request>
void ask_and_wait(const Handle& actor, const Request& request, const std::string& flag,
                  const settings& source) {
  auto outcome = std::make_shared<std::promise<caf::error>>();
  ask<Answer...>(
      actor, request, [outcome](const Answer&...) { outcome->set_value(caf::none); },
      [outcome](const caf::error& error) { outcome->set_value(error); });
  if (auto error = outcome->get_future().get())
    throw std::invalid_argument(with_origin(describe(error), flag, source));
}

std::string written(const settings& in, const std::string& name) {
  std::string text;
  if (in.given.contains(name))
    for (const auto& value : in.given.at(name))
      text += value.text + '\n';
  return text;
}

} // namespace

void reload(program which, const settings_source& read, settings& running,
            const reload_targets& to) {
  const std::set<std::string> reloadable{"tag", "key-file", "event-handler", "handler-timeout"};
  try {
    auto fresh = read();
    if (fresh.member.keys.empty() == to.node.has_key())
      throw std::invalid_argument("key-file: to gain or drop a key, restart all members");
    tag_edit edit{tag_changes(running.member.tags, fresh.member.tags)};
    if (to.kept_tags == nullptr)
      edit.changes.insert(fresh.member.tags.begin(), fresh.member.tags.end());
    ask_and_wait<own_tags>(to.tags, edit, "tag", fresh); // The last step that can be refused.
    if (std::exchange(running.member.tags, fresh.member.tags) != fresh.member.tags
        && to.kept_tags != nullptr)
      to.kept_tags->save_configured(fresh.member.tags);
    if (to.node.has_key())
      ask_and_wait<>(to.node.actor(), set_keys{fresh.member.keys}, "key-file", fresh);
    to.handlers.configure(fresh.handlers);
    for (const auto& each : flags_of(which))
      if (!reloadable.contains(each.name)
          && written(fresh, each.name) != written(running, each.name))
        to.log.warn(each.name + " has changed, which takes a restart");
    if (fresh.http_token != running.http_token)
      to.log.warn("the HTTP token has changed, which takes a restart");
    to.log.info("reloaded tags, keys and handlers");
  } catch (const std::exception& problem) {
    to.log.error("the settings stay as they were: {}", without_keys(problem.what()));
  }
}

} // namespace rapid::command
