#pragma once

namespace rapid::command {

/// Opens /dev/null in place of each standard stream that is closed, so that no socket takes it.
void open_standard_streams();

/// A container's first process gets every orphan, and no signal that it has no handler for. So if
/// this is that process, it returns only in a child. The parent passes signals on to that, reaps
/// the orphans, and exits as the child does. It must come before any thread starts.
void stay_behind_as_init();

} // namespace rapid::command
