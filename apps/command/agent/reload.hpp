#pragma once

#include "command/agent/handler_runner.hpp"
#include "command/agent/tags_file.hpp"
#include "command/settings.hpp"
#include "command/web.hpp"
#include "http/tag_keeper.hpp"

namespace rapid::command {

/// What a reload changes.
struct reload_targets {
  const membership& node;
  const tag_keeper& tags;
  /// May be null.
  tags_file* kept_tags;
  handler_runner& handlers;
  spdlog::logger& log;
};

/// Reads the settings again, and takes tags, keys and handlers from them: all, or after an error
/// none. Tags that only the API has set stay.
void reload(program which, const settings_source& read, settings& running,
            const reload_targets& to);

} // namespace rapid::command
