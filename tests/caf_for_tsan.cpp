// Debian's CAF is not built with TSan, which therefore cannot see how mailboxes and reference
// counts order threads. Linked into every program of a TSan build, these stand in front of CAF's
// own functions and tell it. They add no order that CAF does not have, so real races still show.

#include <dlfcn.h>
#include <sanitizer/tsan_interface.h>

#include <caf/actor_control_block.hpp>
#include <caf/blocking_actor.hpp>
#include <caf/defaults.hpp>
#include <caf/scheduled_actor.hpp>

namespace {

template <class Signature>
Signature* original(const char* symbol) {
  return reinterpret_cast<Signature*>(dlsym(RTLD_NEXT, symbol));
}

/// Whoever runs an actor comes after whoever ran it before.
class turn {
public:
  explicit turn(caf::abstract_actor* self) : token_(self->ctrl()) { __tsan_acquire(token_); }
  turn(const turn&) = delete;
  turn& operator=(const turn&) = delete;
  ~turn() { __tsan_release(token_); }

private:
  void* token_;
};

} // namespace

/// Lock-free handovers inside CAF that no function stands in front of.
extern "C" const char* __tsan_default_suppressions() {
  return "race:caf::io::basp::worker::launch\n"  // A buffer on its way to a deserializing worker.
         "race:caf::scheduled_actor::cleanup\n"; // Mail that an ended actor discards unread.
}

namespace caf {

// The other scheduler hands jobs over through atomics, in code that nothing can stand in front of.
const atom_value defaults::scheduler::policy = atom("sharing");

void scheduled_actor::launch(execution_unit* unit, bool lazy, bool hide) {
  static auto* const next = original<void(scheduled_actor*, execution_unit*, bool, bool)>(
      "_ZN3caf15scheduled_actor6launchEPNS_14execution_unitEbb");
  __tsan_release(ctrl());
  next(this, unit, lazy, hide);
}

void scheduled_actor::enqueue(mailbox_element_ptr mail, execution_unit* unit) {
  static auto* const next = original<void(scheduled_actor*, mailbox_element_ptr, execution_unit*)>(
      "_ZN3caf15scheduled_actor7enqueueESt10unique_ptrINS_15mailbox_elementENS_"
      "6detail8disposerEEPNS_14execution_unitE");
  __tsan_release(ctrl());
  next(this, std::move(mail), unit);
}

bool scheduled_actor::activate(execution_unit* unit) {
  static auto* const next = original<bool(scheduled_actor*, execution_unit*)>(
      "_ZN3caf15scheduled_actor8activateEPNS_14execution_unitE");
  const turn own{this};
  return next(this, unit);
}

auto scheduled_actor::reactivate(mailbox_element& mail) -> activation_result {
  static auto* const next = original<activation_result(scheduled_actor*, mailbox_element&)>(
      "_ZN3caf15scheduled_actor10reactivateERNS_15mailbox_elementE");
  const turn own{this};
  return next(this, mail);
}

void blocking_actor::enqueue(mailbox_element_ptr mail, execution_unit* unit) {
  static auto* const next = original<void(blocking_actor*, mailbox_element_ptr, execution_unit*)>(
      "_ZN3caf14blocking_actor7enqueueESt10unique_ptrINS_15mailbox_elementENS_"
      "6detail8disposerEEPNS_14execution_unitE");
  __tsan_release(ctrl());
  next(this, std::move(mail), unit);
}

intrusive::task_result blocking_actor::mailbox_visitor::operator()(mailbox_element& mail) {
  static auto* const next = original<intrusive::task_result(mailbox_visitor*, mailbox_element&)>(
      "_ZN3caf14blocking_actor15mailbox_visitorclERNS_15mailbox_elementE");
  const turn own{self};
  return next(this, mail);
}

// The last owner comes after all others. TSan sees that only if the counting is done here.

void ref_counted::deref() const noexcept {
  if (--rc_ == 0)
    request_deletion(true);
}

void intrusive_ptr_release_weak(actor_control_block* block) {
  if (--block->weak_refs == 0)
    block->block_dtor(block);
}

void intrusive_ptr_release(actor_control_block* block) {
  if (--block->strong_refs > 0)
    return;
  block->data_dtor(block->get());
  intrusive_ptr_release_weak(block);
}

} // namespace caf
