#pragma once

#include <map>
#include <set>

#include "consensus/protocol/alert.hpp"
#include "topology/configuration.hpp"

namespace rapid::detail {

inline constexpr std::size_t max_joiners = 16384;

/// The most that joiners and new tags may take in one table, so that it fits in one message.
inline constexpr std::size_t max_table_bytes = std::size_t{16} << 20U;

/// One member's copy of the alerts of one configuration.
class alert_table {
public:
  /// A server has no index `me`, but one among the servers.
  alert_table(configuration_ptr config, member_index me, member_index server = no_index)
      : config_(std::move(config)), me_(me), server_(server) {}

  /// Takes in what another member knows.
  merge_outcome merge(const alert& news);

  /// Raises or withdraws this member's own report. Senseless unless it observes `subject`.
  merge_outcome report(const member& subject, bool raised);

  /// Raises this member's standing report anew, to show that its author lives.
  merge_outcome renew(const member& subject);

  /// Moves this process's sequence number on by two, with no report. To others that looks like a
  /// withdrawal, and likewise holds their cuts back.
  merge_outcome warn(const member& subject);

  merge_outcome request_leave();
  merge_outcome request_health(bool sick);
  merge_outcome request_tags(const tag_map& tags);
  merge_outcome request_merge_step(const merge_step& asked);

  const alert* find(const member_id& subject) const;

  /// Whether anybody reports that member as faulty.
  bool is_accused(member_index i) const;

  /// The alerts that changed since the last call.
  std::vector<alert> take_changes();

  std::vector<alert> all() const;
  std::size_t joiners() const noexcept { return joiners_; }

  /// Equal for equal tables, and 0 for an empty one.
  std::uint32_t digest() const noexcept { return digest_; }

private:
  /// A copy of the subject's alert, or a blank one.
  alert draft(const member& subject) const;
  bool makes_sense(const alert& news) const;

  /// This process's place among the sequence numbers about `subject`, if it has one.
  std::optional<std::size_t> own_slot(const member& subject) const;

  configuration_ptr config_;
  member_index me_;
  member_index server_;
  std::map<member_id, alert> alerts_;
  std::set<member_id> changed_;
  std::size_t joiners_ = 0;
  std::size_t bytes_ = 0;
  std::uint32_t digest_ = 0;
};

/// The member or joiner that an alert is about.
inline const member& subject_of(const alert& about, const configuration& config) {
  return about.joiner ? *about.joiner : config[about.subject];
}

/// An estimate, from above, of an alert's size on the wire.
std::size_t wire_bytes(const alert& about);

} // namespace rapid::detail
