#pragma once

#include "actors/patterns/links/link_pool.hpp"
#include "actors/patterns/pattern_actor.hpp"

namespace rapid::detail {

/// An actor whose machines ask other members, or answer them. It turns `ask_member` and
/// `answer_member` into calls and outcomes, and those into `member_asked` and `member_answered`.
class questioning_actor : public answering_actor {
public:
  questioning_actor(caf::actor_config& config, link_pool_ptr links);

protected:
  virtual void note_question(const member_asked& asked) { give_answer({asked.ticket}); }
  virtual void note_answer(const member_answered&) {}

  /// Where `release` and `states` questions go.
  virtual std::string own_entry() const { return {}; }

  void put_question(const ask_member& question);
  void give_answer(const answer_member& told);

  /// For a `call_batch` of questions.
  void take_questions(const call_batch& batch);

  auto on_answers() {
    return [this](const outcome_batch& batch) {
      for (const auto& each : batch.outcomes)
        note_answer({each.number, read_answer(each)});
      flush_soon();
    };
  }

  /// Returns whether the id or the view is new.
  bool take_directory(const directory_ptr& latest) {
    auto before = std::exchange(own_, latest);
    return before->stamp() != latest->stamp();
  }

  const directory& own() const noexcept { return *own_; }
  const directory_ptr& own_ptr() const noexcept { return own_; }

  void end() override;

private:
  static member_answer read_answer(const outcome& result);

  link_pool_ptr links_;
  directory_ptr own_ = std::make_shared<const directory>();
  std::map<std::uint64_t, std::pair<caf::actor, std::uint64_t>>
      tickets_; // To whom, and which call.
  std::uint64_t last_ticket_ = 0;
};

} // namespace rapid::detail
