#include "command/first_process.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

namespace rapid::command {

void open_standard_streams() {
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; ++stream)
    if (fcntl(stream, F_GETFD) < 0 && open("/dev/null", O_RDWR) < 0)
      return;
}

void stay_behind_as_init() {
  if (getpid() != 1)
    return;
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, &before);
  static_cast<void>(std::signal(SIGCHLD, SIG_DFL));
  auto child = fork();
  if (child <= 0) {
    // Otherwise a signal to the group would reach it twice, and a second one ends its leave.
    if (child == 0)
      setsid();
    sigprocmask(SIG_SETMASK, &before, nullptr);
    return;
  }
  for (int number = 0, status = 0;;) {
    if (sigwait(&all, &number) == 0 && number != SIGCHLD)
      kill(child, number);
    for (pid_t ended = 0; (ended = waitpid(-1, &status, WNOHANG)) > 0;)
      if (ended == child)
        std::_Exit(WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status));
  }
}

} // namespace rapid::command
