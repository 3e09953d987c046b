#pragma once

#include <functional>
#include <map>
#include <optional>

#include "consensus/protocol/timing.hpp"
#include "topology/address_text.hpp"
#include "topology/change.hpp"

namespace rapid::detail {

/// Who lives at the seeds of a process that is in no cluster, and whether they make a majority.
class seed_census {
public:
  /// What the process at one address last said.
  struct answer {
    member_id id;
    /// It could lead a founding itself.
    bool able = false;
    /// It backs ours, in the current round.
    bool backs = false;
    bool is_member = false;
  };

  /// With an `expect` above 0, that is the number of seeds, whatever the list says.
  seed_census(member_id self, const std::vector<host_and_port>& seeds, std::size_t expect,
              timing times);

  /// Replaces a seed's addresses, and returns those that are new.
  std::vector<address> set_records(const std::string& name, std::vector<address> records);
  std::vector<address> addresses() const;
  /// Those of them, beside `self`, that have not answered lately.
  std::vector<address> silent(const address& self) const;

  /// The DNS name that has this address, or nothing.
  std::string name_at(const address& where) const;
  bool lists(const address& where) const;

  void record(const address& dialed, answer said, instant now);

  /// Forgets all backing, and those who have not answered lately.
  void begin_round(instant now);

  std::size_t size() const noexcept { return expect_ > 0 ? expect_ : seeds_.size(); }
  std::size_t majority() const noexcept { return size() / 2 + 1; }
  std::size_t answering() const;
  bool lists_self() const;

  /// Such a name may return only the asker, so it founds nothing.
  bool is_lone_name() const;

  /// Whether this process is among its seeds, and a majority of them answers.
  bool is_able() const;

  /// Whether it would be if no member of a cluster answered.
  bool is_able_without_members() const;

  /// Whether a majority of the seeds say that they are able.
  bool has_able_majority() const;

  /// Whether it should ask for backing: it has the least id of the able, and seeds that are in a
  /// cluster have had time to say so.
  bool should_lead(instant now) const;

  bool is_backed() const;

private:
  struct seed {
    bool is_literal = false;
    std::vector<address> records{};
  };

  using selection = std::function<bool(const answer&)>;

  std::size_t count(const selection& wanted) const;
  bool is_majority(const selection& wanted) const;

  member_id self_;
  std::map<std::string, seed> seeds_;
  std::size_t expect_;
  timing times_;
  std::map<address, std::pair<answer, instant>> answers_;
  std::optional<instant> able_since_;
};

} // namespace rapid::detail
