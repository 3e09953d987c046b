#pragma once

#include "actors/patterns/hosting/deliveries.hpp"
#include "actors/patterns/hosting/held_calls.hpp"
#include "actors/patterns/hosting/instance_set.hpp"
#include "actors/patterns/hosting/unsaved_answers.hpp"
#include "actors/patterns/links/questioning_actor.hpp"

namespace rapid::detail {

/// The half of an instance host that deals with calls: it holds each until its instance can take
/// it, and each answer until the state that it rests on is durable. The other half says which keys
/// are this member's, and starts their instances.
class instance_callee : public questioning_actor {
public:
  instance_callee(caf::actor_config& config, link_pool_ptr links, hosting_task task)
      : questioning_actor(config, std::move(links)),
        instances_(std::in_place, *this, shared(), std::move(task)) {}

protected:
  /// See `handover`.
  virtual bool has_owned(const std::string& key, std::uint64_t since) const = 0;

  /// Starts one if it can, and else sees to it that the key's calls are released when that may
  /// change.
  virtual instance_set::entry* instance_for(const std::string& key) = 0;

  instance_set& instances() noexcept { return *instances_; }
  const instance_set& instances() const noexcept { return *instances_; }

  void admit(held_call each);
  void take_reply(reply& got);

  /// Hands on what waits for that key's instance, as far as it can.
  void release(const std::string& key);
  void release_all();

  /// After a view, or when the member closes: turns back what is no longer for this member.
  void review_held();

  /// Ends the calls whose deadline has passed.
  void expire();

  /// Answers the calls that wait for that key's instance.
  void fail_held(const std::string& key, const caf::error& failure);

  /// Ends the calls that this instance has not answered.
  void fail_open(caf::actor_id instance, const outcome& how);

  void note_save_begun(caf::actor_id instance, std::uint64_t save);
  void note_saved(caf::actor_id instance, std::uint64_t save);

  /// Ends the calls whose answers wait for a save of this instance.
  void fail_unsaved(caf::actor_id instance, const outcome& how);

  void flush() override;
  void end() override;

private:
  bool refuse(const held_call& each, fate end, std::string why);
  bool turn_back(const held_call& each);
  bool hand_on(held_call& each);

  std::optional<instance_set> instances_; // Null after the end.
  held_calls held_;
  deliveries open_{true};
  unsaved_answers unsaved_;
  instant next_expiry_{};
};

} // namespace rapid::detail
