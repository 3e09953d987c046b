#include "command/agent/tag_keeper.hpp"

#include <caf/typed_event_based_actor.hpp>

#include "command/agent/ask.hpp"

namespace rapid::command {
namespace {

tag_keeper::behavior_type keep_tags(tag_keeper::pointer self, const membership_actor& node,
                                    const std::shared_ptr<tag_map>& current) {
  return {[=](const tag_edit& edit) -> caf::result<own_tags> {
    if (edit.changes.empty() && !edit.replaces)
      return own_tags{*current};
    auto next = edit.replaces ? tag_map{} : *current;
    for (const auto& [key, value] : edit.changes) {
      if (value)
        next[key] = *value;
      else
        next.erase(key);
    }
    auto answer = self->make_response_promise();
    self->request(node, request_timeout, set_tags{next})
        .await([=]() mutable { answer.deliver(own_tags{* current = next}); },
               [=](const caf::error& error) mutable { answer.deliver(error); });
    return caf::delegated<own_tags>{};
  }};
}

} // namespace

tag_keeper spawn_tag_keeper(caf::actor_system& system, const membership& node, tag_map first) {
  return system.spawn(keep_tags, node.actor(), std::make_shared<tag_map>(std::move(first)));
}

} // namespace rapid::command
