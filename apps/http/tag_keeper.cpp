#include "http/tag_keeper.hpp"

#include <caf/typed_event_based_actor.hpp>

#include "actors/membership/member_services.hpp"
#include "topology/attributes.hpp"

namespace rapid::web {
namespace {

tag_keeper::behavior_type keep_tags(tag_keeper::pointer self, const membership& node,
                                    const tag_saver& save) {
  return {[=](const tag_edit& edit) -> caf::result<own_tags> {
    auto current = [node] { return detail::member_services::of(node).tags(); };
    if (edit.changes.empty() && !edit.replaces)
      return own_tags{current()};
    auto next = edit.replaces ? tag_map{} : current();
    for (const auto& [key, value] : edit.changes) {
      if (value)
        next[key] = *value;
      else
        next.erase(key);
    }
    try {
      if (save && !detail::tags_problem(next))
        save(next);
    } catch (const std::exception& problem) {
      return make_error(errc::cannot_start,
                        std::string{problem.what()} + "; the tags stay as they are");
    }
    auto answer = self->make_response_promise();
    self->request(node.actor(), caf::infinite, set_tags{next})
        .await([=]() mutable { answer.deliver(own_tags{current()}); },
               [=](const caf::error& error) mutable { answer.deliver(error); });
    return caf::delegated<own_tags>{};
  }};
}

} // namespace

tag_keeper spawn_tag_keeper(caf::actor_system& system, const membership& node,
                            const tag_saver& save) {
  return save ? system.spawn<caf::detached>(keep_tags, node, save)
              : system.spawn(keep_tags, node, save);
}

} // namespace rapid::web
