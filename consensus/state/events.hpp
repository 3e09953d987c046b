#pragma once

#include "consensus/state/record.hpp"

namespace rapid::detail {

// What an instance and its host say to the keeper of its state, and hear from it. For each instance
// that is one `load_wanted`, any number of saves, and one `unload_wanted`. The key's next instance
// begins only after `state_unloaded`.

struct load_wanted {
  std::string key;
};

struct save_wanted {
  std::string key;
  /// Counts the instance's saves.
  std::uint64_t number = 0;
  packed_record what;
};

/// The instance has ended, or will not start.
struct unload_wanted {
  std::string key;
};

struct state_loaded {
  std::string key;
  std::string bytes;
};

/// The saves up to that number are durable.
struct state_saved {
  std::string key;
  std::uint64_t number = 0;
};

/// The load or a save has failed, so the instance must end. Its later saves are dropped.
struct state_failed {
  std::string key;
  std::string cause;
  /// A bound was reached, and the store has no fault.
  bool is_overflow = false;
};

struct state_unloaded {
  std::string key;
};

} // namespace rapid::detail
