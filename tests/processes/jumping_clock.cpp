// Preloaded into an agent, this makes its wall clock jump by days, back and forth, twice a second.

#include <ctime>
#include <sys/syscall.h>
#include <unistd.h>

extern "C" int clock_gettime(clockid_t clock, timespec* out) noexcept {
  auto status = syscall(SYS_clock_gettime, clock, out);
  if (clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE)
    out->tv_sec += (out->tv_nsec < 500000000 ? -1 : 1) * 400L * 86400;
  return static_cast<int>(status);
}
