#pragma once

#include <algorithm>

#include "actors/patterns/directory.hpp"
#include "actors/runtime/dynamic_actor.hpp"
#include "rapid/patterns.hpp"

namespace rapid::detail {

/// What one proxy stands for.
struct proxy_task {
  enum class kind { lookup, round_robin, by_key, to_all, singleton, entities };

  kind how = kind::lookup;
  std::string name;
  /// What the name is entered as in the directory.
  std::string entry;
  std::string tag;
  /// For a lookup.
  member_id where;
  std::set<std::string> interface;
  /// For a group: nobody waits for an answer, and it is no error if nobody listens.
  bool quiet = false;
};

/// Where one proxy's messages can go, by one directory.
class route_table {
public:
  struct target {
    member who;
    caf::actor actor;
  };

  /// Some targets, or else the reason for none.
  struct choice {
    std::vector<const target*> targets{};
    errc cause = errc::unreachable;
    std::string why{};
    /// No later directory can change that.
    bool is_final = false;
  };

  void update(const proxy_task& task, directory_ptr from) {
    from_ = std::move(from);
    hosts_.clear();
    serving_.clear();
    targets_.clear();
    mistyped_.clear();
    for (const auto& who : hosts_of(from_->view, task.tag)) {
      if (task.how == kind::lookup && who.id() != task.where)
        continue;
      hosts_.push_back(who);
      auto entry = from_->entries.find(who.id());
      if (entry == from_->entries.end())
        continue;
      auto named = entry->second->names.find(task.entry);
      if (named == entry->second->names.end())
        continue;
      const auto& offered = named->second.interface;
      if (task.interface.empty() || std::ranges::includes(offered, task.interface)) {
        serving_.push_back(who);
        targets_[who.id()] = {who, named->second.actor};
      } else {
        mistyped_ = who.name();
      }
    }
  }

  bool has_link_to(const member_id& id) const { return from_ && from_->entries.contains(id); }

  choice choose(const proxy_task& task, const caf::message& content) {
    auto by_key = task.how == kind::by_key || task.how == kind::entities;
    const auto* key = by_key ? key_of(content) : nullptr;
    if (by_key && key == nullptr)
      return {{}, errc::wrong_type, "the message must have a key, as a std::string", true};
    if (!from_ || from_->view.epoch() == 0)
      return {{}, errc::unreachable, "this process is in no cluster"};
    if (task.how == kind::lookup && from_->view.find(task.where) == nullptr)
      return {{}, errc::unreachable, "that member is not in the view", true};
    auto is_hosted = task.how == kind::singleton || task.how == kind::entities;
    choice result;
    if (task.how == kind::to_all) {
      for (const auto& [id, each] : targets_)
        result.targets.push_back(&each);
    } else if (const auto* chosen = is_hosted ? owner_of(hosts_, key) : pick(key)) {
      if (auto found = targets_.find(chosen->id()); found != targets_.end())
        result.targets.push_back(&found->second);
      else
        return explain({chosen, 1}, task);
    }
    return result.targets.empty() ? explain(hosts_, task) : result;
  }

private:
  using kind = proxy_task::kind;

  const member* pick(const std::string* key) {
    if (key != nullptr || serving_.empty())
      return owner_of(serving_, key);
    return &serving_[turn_++ % serving_.size()];
  }

  choice explain(std::span<const member> asked, const proxy_task& task) const {
    if (!mistyped_.empty() && targets_.empty())
      return {{},
              errc::wrong_type,
              "its actor on " + mistyped_ + " does not have this handle's interface",
              true};
    for (const auto& who : asked)
      if (!has_link_to(who.id()))
        return {{}, errc::unreachable, "there is no connection to the member " + who.name()};
    if (asked.empty())
      return {{},
              errc::unreachable,
              "no member runs the patterns"
                  + (task.tag.empty() ? "" : " and has the tag " + task.tag)};
    return {{},
            errc::unknown_name,
            asked.size() == 1 ? asked[0].name() + " has nothing of that name"
                              : "no member has anything of that name"};
  }

  directory_ptr from_;
  std::vector<member> hosts_;
  std::vector<member> serving_;
  std::map<member_id, target> targets_;
  std::string mistyped_;
  std::size_t turn_ = 0;
};

} // namespace rapid::detail
