// Preloaded into a program, this makes it look as if its machine had been suspended for an hour
// when it gets SIGUSR2: the clock that counts such time jumps, and the monotonic one does not.

#include <csignal>
#include <ctime>
#include <sys/syscall.h>
#include <unistd.h>

namespace {

volatile std::sig_atomic_t suspensions = 0;

[[gnu::constructor]] void listen_for_suspensions() {
  static_cast<void>(std::signal(SIGUSR2, [](int) { suspensions = suspensions + 1; }));
}

} // namespace

extern "C" int clock_gettime(clockid_t clock, timespec* out) noexcept {
  auto status = syscall(SYS_clock_gettime, clock, out);
  if (clock == CLOCK_BOOTTIME)
    out->tv_sec += 3600L * suspensions;
  return static_cast<int>(status);
}
