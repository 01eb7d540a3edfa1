#include "tools/cli/process.h"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>

namespace updraft::cli {
namespace {

std::atomic<int> deferred_signal = 0;
std::atomic<int> deferred_count = 0;

extern "C" void DeferSignal(int signal) {
  deferred_signal = signal;
  if (++deferred_count == 3) EndBySignal(signal);
}

}  // namespace

void PrepareProcess() {
  // Else a database file could get the number of a closed stream, and our messages with it. Opened
  // the wrong way round, the stream still fails when it is used.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

void DeferInterrupts() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    // What nohup or a shell has set to be ignored stays so.
    if (std::signal(signal, DeferSignal) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
}

absl::Status CheckInterrupt() {
  return deferred_signal == 0 ? absl::OkStatus() : absl::AbortedError("interrupted");
}

int DeferredSignal() { return deferred_signal; }

void EndBySignal(int signal) {
  std::signal(signal, SIG_DFL);
  std::raise(signal);
  _exit(128 + signal);  // If it is blocked.
}

}  // namespace updraft::cli
