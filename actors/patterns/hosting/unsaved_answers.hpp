#pragma once

#include <unordered_map>

#include "actors/patterns/calls.hpp"

namespace rapid::detail {

/// The answers that instances have given after they began a save. Each waits until that save is
/// durable, so no caller learns of a state that a crash could undo.
class unsaved_answers {
public:
  struct answer {
    caf::actor reply_to;
    outcome what;
    /// The save that it rests on.
    std::uint64_t save = 0;
  };

  std::size_t size() const noexcept { return size_; }

  void note_begun(caf::actor_id instance, std::uint64_t save) { by_actor_[instance].begun = save; }

  /// Returns false, and leaves `given` as it is, if that instance has no save under way.
  bool hold(caf::actor_id instance, answer& given) {
    auto found = by_actor_.find(instance);
    if (found == by_actor_.end())
      return false;
    given.save = found->second.begun;
    found->second.answers.push_back(std::move(given));
    ++size_;
    return true;
  }

  /// The answers that may go now.
  std::vector<answer> note_saved(caf::actor_id instance, std::uint64_t save) {
    auto found = by_actor_.find(instance);
    if (found == by_actor_.end())
      return {};
    auto& held = found->second.answers;
    auto last = std::ranges::find_if(held, [&](const answer& x) { return x.save > save; });
    std::vector<answer> due{std::move_iterator{held.begin()}, std::move_iterator{last}};
    held.erase(held.begin(), last);
    size_ -= due.size();
    if (save >= found->second.begun)
      by_actor_.erase(found);
    return due;
  }

  /// All of that instance's, since its saves will never be durable.
  std::vector<answer> take_all(caf::actor_id instance) {
    return note_saved(instance, ~std::uint64_t{0});
  }

private:
  struct waiting {
    std::uint64_t begun = 0;
    std::vector<answer> answers;
  };

  std::unordered_map<caf::actor_id, waiting> by_actor_; // Only those with a save under way.
  std::size_t size_ = 0;
};

} // namespace rapid::detail
