#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "rapid/view.hpp"

#include "topology/change.hpp"
#include "topology/cluster_rules.hpp"
#include "topology/observer_relation.hpp"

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
struct configuration_data {
  lineage_id lineage;
  epoch at{};
  config_id id;
  config_id parent;
  cluster_rules rules;
  /// By (join epoch, id): the oldest comes first.
  std::vector<member> members;
  /// How many, at the end of the list, joined with this configuration.
  std::uint32_t newcomers = 0;
  /// The largest size that the lineage has had on meeting another. The lighter of two dissolves.
  std::uint32_t weight = 0;
  std::optional<fork_point> origin{};
  /// The ensemble, if the cluster is centralized. A server keeps its place in this list.
  std::vector<member> servers{};
  /// The size of the last configuration with no sick member, less those who have left while nobody
  /// was sick, until that size is regained. Else 0.
  std::uint32_t healthy_size = 0;

  bool operator==(const configuration_data&) const = default;
};

class configuration;
using configuration_ptr = std::shared_ptr<const configuration>;

/// One immutable link of a lineage, with its rings.
class configuration {
public:
  /// The first configuration of a lineage.
  static configuration_ptr found(lineage_id lineage, const member& founder, cluster_rules rules,
                                 std::optional<fork_point> origin = {});

  /// The first configuration of a centralized lineage, which has no members. It follows from the
  /// servers' random ids alone, so all of them make the same. Null unless they are an ensemble.
  static configuration_ptr convene(std::vector<member> servers, cluster_rules rules);

  /// Rebuilds a configuration from a snapshot. Null if no configuration could look like that.
  static configuration_ptr restore(configuration_data data);

  /// Whether `change` changes something, and leaves ids and addresses unique and sizes in bounds.
  bool permits(const change& change) const;

  /// Whether that server is new, and takes a seat that exists without taking another's address.
  bool permits(const seating& next) const;

  /// The id of the configuration that `change` leads to.
  config_id id_after(const change& change) const;

  /// @pre `permits(change)`
  configuration_ptr apply(const change& change) const;

  const configuration_data& data() const noexcept { return data_; }
  const lineage_id& lineage() const noexcept { return data_.lineage; }
  epoch at() const noexcept { return data_.at; }
  const config_id& id() const noexcept { return data_.id; }
  const cluster_rules& rules() const noexcept { return data_.rules; }
  const std::vector<member>& members() const noexcept { return data_.members; }
  member_index size() const noexcept { return static_cast<member_index>(members().size()); }
  const member& operator[](member_index i) const { return members()[i]; }

  /// An estimate, from above, of the members' size on the wire.
  std::size_t bytes() const noexcept { return bytes_; }

  std::optional<member_index> find(const member_id& id) const { return rings_.find(members(), id); }
  std::optional<member_index> find(const address& where) const;

  bool is_centralized() const noexcept { return rules().centralized; }
  const std::vector<member>& servers() const noexcept { return data_.servers; }
  std::optional<member_index> find_server(const member_id& id) const;
  std::optional<member_index> find_server(const address& where) const;

  /// Those who decide the next configuration: the servers, or else the members.
  const std::vector<member>& voters() const noexcept {
    return is_centralized() ? servers() : members();
  }
  member_index voter_count() const noexcept { return static_cast<member_index>(voters().size()); }

  /// By id or by address.
  template <class Key>
  std::optional<member_index> find_voter(const Key& key) const {
    return is_centralized() ? find_server(key) : find(key);
  }

  /// Whether that id or address is a member's or a server's.
  template <class Key>
  bool has(const Key& key) const {
    return find(key) || find_server(key);
  }

  /// min(K, N-1) for a member, and min(K, N) for a joiner.
  std::size_t observer_count(bool of_joiner = false) const {
    return std::min<std::size_t>(rules().k, size() - (of_joiner || size() == 0 ? 0 : 1));
  }

  /// Distinct observers for a member, and temporary ones for a joiner.
  std::vector<member_index> observers(const member_id& subject) const {
    return relation_->observers(rings_, members(), subject);
  }

  std::vector<member_index> subjects(member_index observer) const {
    return relation_->subjects(rings_, members(), observer);
  }

  /// The member `steps` after `from` on one ring.
  member_index after(std::size_t ring, member_index from, std::size_t steps) const {
    return rings_.after(members(), ring, from, steps);
  }

private:
  configuration(configuration_data data, rings topology, std::vector<member_index> by_address,
                std::size_t bytes);

  std::size_t bytes_after(const change& change) const;

  configuration_data data_;
  rings rings_;
  std::shared_ptr<const observer_relation> relation_;
  std::vector<member_index> by_address_;
  std::size_t bytes_;
};

} // namespace rapid::detail
