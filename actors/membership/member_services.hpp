#pragma once

#include <mutex>

#include <caf/actor.hpp>

#include "actors/io/context.hpp"
#include "actors/runtime/link_carrier.hpp"
#include "rapid/membership.hpp"

namespace rapid::detail {

/// Tells the membership actor that `sought_seeds` has more.
struct seeds_given {};

/// The seeds that an operator has named at run time, and that this member's lineage has not met
/// yet. They outlast an id, since a merge takes a new one. Any thread may use it.
class seed_wishes {
public:
  static constexpr std::size_t max_seeds = 64;

  /// Returns false if there are too many.
  bool add(const address& where, instant until) {
    const std::lock_guard lock{mutex_};
    return (seeds_.size() < max_seeds || seeds_.contains(where)) && (seeds_[where] = until, true);
  }

  void note_met(const address& where) {
    const std::lock_guard lock{mutex_};
    seeds_.erase(where);
  }

  std::map<address, instant> at(instant now) {
    const std::lock_guard lock{mutex_};
    std::erase_if(seeds_, [&](const auto& x) { return now >= x.second; });
    return seeds_;
  }

private:
  std::mutex mutex_;
  std::map<address, instant> seeds_;
};

/// Asks the patterns to stop their instances. The answer comes when they have.
struct drain {};

/// Asks the patterns for a `pattern_report`.
struct report_patterns {};

/// What the dashboard shows of the patterns.
struct pattern_report {
  /// The instances of one name on one member.
  struct share {
    std::string name;
    bool is_singleton = false;
    member host;
    std::uint64_t running = 0;
  };

  /// One of this process's links to a member.
  struct link {
    member peer;
    /// `connecting`, `up` or `down`.
    std::string state;
    std::string detail;
  };

  std::vector<share> shares;
  std::vector<link> links;
  /// The hosts that did not say what they run.
  std::vector<member> silent;
};

/// What a member offers the libraries that build on it, beside its public messages. Any thread may
/// use it.
class member_services {
public:
  member_services(context_ptr own, std::shared_ptr<link_carrier> simulated)
      : shared(std::move(own)), carrier(std::move(simulated)) {}

  static member_services& of(const membership& member) { return *member.services_; }

  /// Returns false if the patterns have been started before.
  bool attach_patterns(const caf::actor& drainer, const caf::actor& reporter) {
    const std::lock_guard lock{mutex_};
    if (drainer_)
      return false;
    drainer_ = drainer.address();
    reporter_ = reporter.address();
    return true;
  }

  /// Has the member look for other lineages there for a while, and merge with them.
  caf::error seek(const membership& member, const std::vector<address>& seeds) {
    const auto& options = shared->options;
    if (options.is_client || options.rules.centralized)
      return make_error(errc::wrong_state, "a client, a server and a member of an ensemble go only "
                                           "where their settings say; change those, and restart");
    auto until = shared->platform->now() + 30 * options.times.link_gap();
    auto has_room = std::ranges::all_of(seeds, [&](auto& x) { return sought_seeds.add(x, until); });
    tell(caf::actor_cast<receiver<seeds_given>>(member.actor()), seeds_given{});
    return has_room ? caf::error{} : make_error(errc::overflow, "too many seeds are being sought");
  }

  // Both are null unless the patterns run.
  receiver<drain> drainer() const { return caf::actor_cast<receiver<drain>>(read(drainer_)); }
  caf::actor reporter() const { return caf::actor_cast<caf::actor>(read(reporter_)); }

  /// The tags that the member has asked for, which a view may not show yet.
  tag_map tags() const {
    const std::lock_guard lock{mutex_};
    return tags_;
  }

  void note_tags(tag_map latest) {
    const std::lock_guard lock{mutex_};
    tags_ = std::move(latest);
  }

  seed_wishes sought_seeds;
  const context_ptr shared;
  /// Null on real sockets, where the patterns bring their own.
  const std::shared_ptr<link_carrier> carrier;

private:
  caf::actor_addr read(const caf::actor_addr& which) const {
    const std::lock_guard lock{mutex_};
    return which;
  }

  mutable std::mutex mutex_;
  tag_map tags_ = shared->options.tags;
  caf::actor_addr drainer_;
  caf::actor_addr reporter_;
};

} // namespace rapid::detail
