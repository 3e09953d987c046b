#include <caf/attachable.hpp>

#include "actors/runtime/replay_group.hpp"

namespace rapid {
namespace {

/// CAF's own kinds of attachables have small numbers.
constexpr std::size_t group_token = 0x7261'7069;

detail::replay_group* source_of(const actor_group& handle) {
  return dynamic_cast<detail::replay_group*>(handle.get());
}

/// Takes an actor out of a group when it ends.
class group_exit final : public caf::attachable {
public:
  group_exit(detail::replay_group* from, const caf::actor_control_block* who)
      : from_(from), who_(who) {}

  void actor_exited(const caf::error&, detail::execution_unit*) override {
    from_->unsubscribe(who_);
  }

  bool matches(const token& what) override {
    return what.subtype == group_token && what.ptr == from_.get();
  }

private:
  caf::intrusive_ptr<detail::replay_group> from_;
  const caf::actor_control_block* who_;
};

} // namespace

void actor_group::enter(const caf::strong_actor_ptr& who) const {
  if (auto* source = source_of(*this); source != nullptr && source->subscribe(who))
    who->get()->attach(caf::attachable_ptr{new group_exit{source, who.get()}});
}

void actor_group::exit(const caf::strong_actor_ptr& who) const {
  if (auto* source = source_of(*this)) {
    source->unsubscribe(who.get());
    who->get()->detach({group_token, source});
  }
}

void actor_group::post(caf::message content) const {
  if (auto* source = source_of(*this))
    source->pass_to_inlet(std::move(content), nullptr);
}

} // namespace rapid
