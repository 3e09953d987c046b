#include "actors/runtime/real_host.hpp"

#include <caf/actor_clock.hpp>
#include <caf/actor_system.hpp>
#include <caf/mailbox_element.hpp>
#include <sodium.h>

#include "actors/runtime/side_thread.hpp"

namespace rapid::detail {
namespace {

class real_host final : public host {
public:
  explicit real_host(caf::actor_clock& clock) : clock_(clock) {}

  instant now() const override { return clock_.now(); }

  void schedule(instant when, caf::strong_actor_ptr to, caf::message what) override {
    clock_.schedule_message(
        when, std::move(to),
        caf::make_mailbox_element(nullptr, caf::make_message_id(), {}, std::move(what)));
  }

  std::uint64_t random() override {
    std::uint64_t bits = 0;
    randombytes_buf(&bits, sizeof bits);
    return bits;
  }

  bool run_aside(std::function<void()> work) override { return aside_.post(std::move(work)); }

  void end_work_aside() override { aside_.close(); }

private:
  caf::actor_clock& clock_;
  side_thread aside_;
};

} // namespace

std::shared_ptr<host> make_real_host(caf::actor_system& system) {
  if (sodium_init() < 0)
    throw std::runtime_error("libsodium cannot start, so there is no source of random ids");
  return std::make_shared<real_host>(system.clock());
}

} // namespace rapid::detail
