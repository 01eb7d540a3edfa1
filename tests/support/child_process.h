#ifndef UPDRAFT_TESTS_SUPPORT_CHILD_PROCESS_H_
#define UPDRAFT_TESTS_SUPPORT_CHILD_PROCESS_H_

#include <sys/types.h>

#include <atomic>
#include <functional>

namespace updraft::test {

// Runs a function in a forked process, which dies with its parent. The parent must have no other
// thread at the time, so no database may be open.
class ChildProcess {
 public:
  // A number that both processes see. It starts at 0.
  using Progress = std::atomic<int>;

  explicit ChildProcess(const std::function<void(Progress&)>& work);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  int progress() const { return progress_->load(); }
  // Throws if the child ends first.
  void AwaitProgress(int least);
  // Sends SIGKILL, and waits.
  void Kill();

 private:
  Progress* progress_;
  pid_t pid_ = 0;  // 0 once it has ended.
};

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_CHILD_PROCESS_H_
