#include "actors/platform/real_host.hpp"

#include <caf/actor_clock.hpp>
#include <caf/actor_system.hpp>
#include <caf/message.hpp>
#include <sodium.h>

#include "actors/platform/side_thread.hpp"
#include "actors/runtime/timer_batcher.hpp"

namespace rapid::detail {
namespace {

class real_host final : public host {
public:
  explicit real_host(caf::actor_system& system) : clock_(system.clock()), timers_(system) {}

  instant now() const override { return clock_.now(); }

  void schedule(instant when, caf::strong_actor_ptr to, caf::message what) override {
    timers_.schedule(when, std::move(to), std::move(what));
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
  timer_batcher timers_;
  side_thread aside_;
};

} // namespace

std::shared_ptr<host> make_real_host(caf::actor_system& system) {
  if (sodium_init() < 0)
    throw std::runtime_error("libsodium cannot start, so there is no source of random ids");
  return std::make_shared<real_host>(system);
}

} // namespace rapid::detail
