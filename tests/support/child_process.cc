#include "tests/support/child_process.h"

#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "tests/support/threads.h"

namespace updraft::test {

ChildProcess::ChildProcess(const std::function<void(Progress&)>& work) {
  void* const memory =
      mmap(nullptr, sizeof(Progress), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  Expect(memory != MAP_FAILED, "memory can be shared");
  progress_ = new (memory) Progress(0);
  pid_ = fork();
  Expect(pid_ >= 0, "the process can fork");
  if (pid_ > 0) return;

  prctl(PR_SET_PDEATHSIG, SIGKILL);
  try {
    work(*progress_);
  } catch (const std::exception& failure) {
    fmt::print(stderr, "in the child process: {}\n", failure.what());
  }
  _exit(0);
}

ChildProcess::~ChildProcess() {
  Kill();
  munmap(progress_, sizeof(Progress));
}

void ChildProcess::AwaitProgress(int least) {
  Await([this, least] {
    if (waitpid(pid_, nullptr, WNOHANG) == pid_) pid_ = 0;
    return pid_ == 0 || progress() >= least;
  });
  Expect(progress() >= least, "the child process got far enough");
}

void ChildProcess::Kill() {
  if (pid_ == 0) return;
  kill(pid_, SIGKILL);
  waitpid(std::exchange(pid_, 0), nullptr, 0);
}

}  // namespace updraft::test
