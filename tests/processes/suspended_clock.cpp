// Preloaded into a program, this makes it look as if its machine had been suspended for an hour
// once its folder has a file `suspended`: the clock that counts such time jumps, and the monotonic
// one does not. A signal would not do, since TSan may hold that back.

#include <ctime>
#include <sys/syscall.h>
#include <unistd.h>

extern "C" int clock_gettime(clockid_t clock, timespec* out) noexcept {
  auto status = syscall(SYS_clock_gettime, clock, out);
  if (clock == CLOCK_BOOTTIME && access("suspended", F_OK) == 0)
    out->tv_sec += 3600;
  return static_cast<int>(status);
}
