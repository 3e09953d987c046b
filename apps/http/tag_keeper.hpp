#pragma once

#include <map>
#include <optional>

#include <rapid/membership.hpp>

#include "actors/runtime/messaging.hpp"

namespace rapid::detail {

struct tag_edit {
  /// A key with no value is removed.
  std::map<std::string, std::optional<std::string>> changes{};
  /// Whether all other tags go.
  bool replaces = false;
};

/// The tags that the member has asked for, which a view may not show yet.
struct own_tags {
  tag_map tags;
};

} // namespace rapid::detail

namespace rapid::web {

using detail::own_tags;
using detail::tag_edit;

/// Applies edits from the API and from reloads one after the other, so that none undoes another.
using tag_keeper = caf::typed_actor<rapid::portable::signature<own_tags(tag_edit)>>;

/// Writes the tags down before they take effect, or throws. It may block.
using tag_saver = std::function<void(const tag_map&)>;

tag_keeper spawn_tag_keeper(caf::actor_system& system, const membership& node,
                            const tag_saver& save = {});

} // namespace rapid::web
