#pragma once

#include <string>
#include <vector>

#include "rapid/caf.hpp"
#include "rapid/member.hpp"

namespace rapid {

/// Makes a random cluster key: 32 bytes in base64.
std::string generate_key();

/// 16 hexadecimal digits that name a key without giving it away. Empty if `key` is no key.
std::string key_fingerprint(const std::string& key);

/// The steps of a key rotation. Each may be repeated.
enum class key_step {
  /// Changes nothing.
  list,
  /// Every member accepts the key from now on.
  install,
  /// Every member sends with the key from now on. Refused unless all hold it.
  use,
  /// Every member forgets the key. Refused while any sends with it.
  remove,
};

/// Asks the membership actor to take one step on every member of the view. The answer is a
/// `key_census`, or an error that names the members in the way. No step changes the view.
struct manage_keys {
  /// What to do.
  key_step step = key_step::list;
  /// The key in base64. Not needed to list.
  std::string key{};
};

/// Replaces this process's own keys, as a restart with other `options::keys` would. A rotation
/// since they were last given stays in force, unless they now have another key first.
struct set_keys {
  /// In base64, the primary first.
  std::vector<std::string> keys;
};

/// Which keys the members of the view hold.
struct key_census {
  /// One key.
  struct entry {
    /// Its `key_fingerprint`.
    std::string fingerprint;
    /// How many members accept it.
    std::size_t held_by = 0;
    /// How many members send with it.
    std::size_t used_by = 0;
  };

  /// By fingerprint.
  std::vector<entry> keys;
  /// The members that did not answer.
  std::vector<member> silent;
};

} // namespace rapid

RAPID_DETAIL_MESSAGE(20, rapid::manage_keys)
RAPID_DETAIL_MESSAGE(21, rapid::key_census)
RAPID_DETAIL_MESSAGE(22, rapid::set_keys)
