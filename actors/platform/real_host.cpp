#include "actors/platform/real_host.hpp"

#include <caf/message.hpp>
#include <sodium.h>

#include "actors/platform/side_thread.hpp"

namespace rapid::detail {
namespace {

class real_host final : public host {
public:
  explicit real_host(std::shared_ptr<timer_queue> timers) : timers_(std::move(timers)) {}

  instant now() const override { return std::chrono::steady_clock::now(); }

  void schedule(instant when, caf::strong_actor_ptr to, caf::message what) override {
    const auto* owner = to.get();
    timers_->set(owner, when, [to = std::move(to), what = std::move(what)] { deliver(to, what); });
  }

  void cancel(const caf::actor_control_block* owner) override { timers_->cancel(owner); }

  std::uint64_t random() override {
    std::uint64_t bits = 0;
    randombytes_buf(&bits, sizeof bits);
    return bits;
  }

  bool run_aside(std::function<void()> work) override { return aside_.post(std::move(work)); }

  void end_work_aside() override { aside_.close(); }

private:
  std::shared_ptr<timer_queue> timers_;
  side_thread aside_;
};

} // namespace

std::shared_ptr<host> make_real_host(std::shared_ptr<timer_queue> timers) {
  if (sodium_init() < 0)
    throw std::runtime_error("libsodium cannot start, so there is no source of random ids");
  return std::make_shared<real_host>(std::move(timers));
}

} // namespace rapid::detail
