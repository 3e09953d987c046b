#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "rapid/view.hpp"

#include "topology/change.hpp"
#include "topology/marks.hpp"
#include "topology/rings.hpp"

namespace rapid::detail {

inline constexpr std::size_t max_members = 65536;

/// The most that all members' ids and attributes may take on the wire, so that a snapshot fits in
/// one message.
inline constexpr std::size_t max_configuration_bytes = std::size_t{30} << 20U;

/// A configuration's place in its lineage. The first has 1; 0 stands for none.
enum class epoch : std::uint64_t {};

constexpr std::uint64_t number(epoch at) noexcept {
  return static_cast<std::uint64_t>(at);
}

constexpr epoch next(epoch at) noexcept {
  return epoch{number(at) + 1};
}

/// A configuration as plain data: what a snapshot carries.
struct roster {
  lineage_id lineage;
  epoch at{};
  config_id id;
  config_id parent;
  detail::marks marks;
  /// By (join epoch, id): the oldest comes first.
  std::vector<member> members;
  /// How many, at the end of the list, joined with this configuration.
  std::uint32_t newcomers = 0;
  /// The largest size that the lineage has had on meeting another. The lighter of two dissolves.
  std::uint32_t weight = 0;
  std::optional<fork_point> origin{};

  bool operator==(const roster&) const = default;
};

class configuration;
using configuration_ptr = std::shared_ptr<const configuration>;

/// One immutable link of a lineage, with its rings.
class configuration {
public:
  /// The first configuration of a lineage.
  static configuration_ptr found(lineage_id lineage, const member& founder, detail::marks marks,
                                 std::optional<fork_point> origin = {});

  /// Rebuilds a configuration from a snapshot. Null if no configuration could look like that.
  static configuration_ptr restore(roster data);

  /// Whether `step` changes something, and leaves ids and addresses unique and sizes in bounds.
  bool permits(const change& step) const;

  /// The id of the configuration that `step` leads to.
  config_id id_after(const change& step) const;

  /// @pre `permits(step)`
  configuration_ptr apply(const change& step) const;

  const roster& data() const noexcept { return data_; }
  const lineage_id& lineage() const noexcept { return data_.lineage; }
  epoch at() const noexcept { return data_.at; }
  const config_id& id() const noexcept { return data_.id; }
  const detail::marks& marks() const noexcept { return data_.marks; }
  const std::vector<member>& members() const noexcept { return data_.members; }
  member_index size() const noexcept { return static_cast<member_index>(members().size()); }
  const member& operator[](member_index i) const { return members()[i]; }

  /// An estimate, from above, of the members' size on the wire.
  std::size_t bytes() const noexcept { return bytes_; }

  std::optional<member_index> find(const member_id& id) const { return rings_.find(members(), id); }
  std::optional<member_index> find(const address& where) const;

  /// min(K, N-1) distinct observers for a member, and min(K, N) temporary ones for a joiner.
  std::vector<member_index> observers(const member_id& subject) const {
    return rings_.observers(members(), subject);
  }

  std::vector<member_index> subjects(member_index observer) const {
    return rings_.subjects(members(), observer);
  }

  /// The member `steps` after `from` on one ring.
  member_index after(std::size_t ring, member_index from, std::size_t steps) const {
    return rings_.after(members(), ring, from, steps);
  }

private:
  configuration(roster data, rings topology, std::vector<member_index> by_address,
                std::size_t bytes);

  std::size_t bytes_after(const change& step) const;

  roster data_;
  rings rings_;
  std::vector<member_index> by_address_;
  std::size_t bytes_;
};

} // namespace rapid::detail
