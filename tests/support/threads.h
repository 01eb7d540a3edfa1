#ifndef UPDRAFT_TESTS_SUPPORT_THREADS_H_
#define UPDRAFT_TESTS_SUPPORT_THREADS_H_

#include <future>

#include "tests/support/expect.h"
#include "tests/support/watched_file_system.h"

namespace updraft::test {

// Polls until `holds`. The deadline is generous: it only turns a hang into a failure.
void Await(const std::function<bool()>& holds, Where where = Where::current());

// Threads whose exceptions reach the test.
class Threads {
 public:
  ~Threads() { stopping_ = true; }

  void Run(std::function<void()> work);
  // Calls `step` again and again, until Join.
  void Repeat(std::function<void()> step);
  // Rethrows the first failure.
  void Join();

 private:
  std::atomic<bool> stopping_ = false;
  std::vector<std::future<void>> once_;
  std::vector<std::future<void>> repeating_;
};

// Holds up calls to a file system until it is resumed or destroyed. Declare it after the database
// and the threads that it holds up, so that a failing test still ends.
class Pause {
 public:
  enum Scope { kFirstCall, kEveryCall };

  Pause(WatchedFileSystem& file_system, Op op, const std::string& suffix, Scope scope);
  Pause(const Pause&) = delete;
  Pause& operator=(const Pause&) = delete;
  ~Pause() { Resume(); }

  bool reached() const { return state_->reached.load(); }
  void AwaitReached(Where where = Where::current()) const;
  void Resume();

 private:
  struct State {
    std::atomic<bool> reached = false;
    std::atomic<bool> resumed = false;
  };

  const std::shared_ptr<State> state_ = std::make_shared<State>();
};

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_THREADS_H_
