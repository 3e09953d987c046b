#pragma once

#include "actors/patterns/links/link_pool.hpp"

namespace rapid::detail {

/// This process's cluster-wide groups, each of which is made when it is first asked for. Any thread
/// may use it.
class group_table {
public:
  /// For groups that only clients have asked for.
  static constexpr std::size_t max_groups = 4096;

  struct entry {
    actor_group group;
    /// Null on a client.
    caf::actor relay;
  };

  explicit group_table(link_pool_ptr links) : links_(std::move(links)) {}

  /// A client gets a null entry if there are `max_groups` others.
  entry find_or_make(const std::string& name, bool is_for_client = false);

private:
  link_pool_ptr links_;
  std::mutex mutex_;
  std::map<std::string, entry> groups_;
};

/// The callee of `feeds_entry`. It hands each client's poll to the relay of its group.
caf::actor spawn_feed_desk(const pattern_context_ptr& shared, std::shared_ptr<group_table> groups);

} // namespace rapid::detail
