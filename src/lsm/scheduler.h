// Runs the background work of every tree.

#ifndef UPDRAFT_LSM_SCHEDULER_H_
#define UPDRAFT_LSM_SCHEDULER_H_

#include <array>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "lsm/record.h"

namespace updraft::lsm {

// Most urgent first.
enum class Priority { kFlush = 0, kBookkeeping = 1, kCompaction = 2 };
inline constexpr size_t kPriorityCount = 3;

// Thread-safe. Each submitter bounds its own jobs, and waits for them before it is destroyed.
class Scheduler {
 public:
  virtual ~Scheduler() = default;

  // `device` is the slowest that the job writes to. The job never runs inside this call.
  virtual void Submit(Device device, Priority priority, std::function<void()> job) = 0;

  // Every wait for a job goes through here, so that a scheduler without threads can run one
  // instead. It may return early.
  virtual void Wait(std::condition_variable& progress, std::unique_lock<std::mutex>& lock) {
    progress.wait(lock);
  }

  template <typename Predicate>
  void WaitUntil(std::condition_variable& progress, std::unique_lock<std::mutex>& lock,
                 const Predicate& is_done) {
    while (!is_done()) {
      Wait(progress, lock);
    }
  }
};

// Each device has its own threads, so that slow work cannot hold up fast work. One more thread on
// the fast device takes only flushes, so that a flush never waits for a compaction. Any
// `bookkeepers` take that device's bookkeeping, and nothing else. Threads are named for their work.
class ThreadScheduler final : public Scheduler {
 public:
  explicit ThreadScheduler(std::array<int, kDeviceCount> threads, int bookkeepers = 0);
  ~ThreadScheduler() override;

  void Submit(Device device, Priority priority, std::function<void()> job) override;

 private:
  struct Lane {
    std::array<std::deque<std::function<void()>>, kPriorityCount> queues;
    std::condition_variable wake;
  };

  ThreadScheduler() = default;

  void Start(int count, const char* name, Device device, const std::vector<Priority>& priorities);
  // The priorities are in order.
  void Work(Lane& lane, const std::vector<Priority>& priorities);

  std::mutex mutex_;
  std::array<Lane, kDeviceCount> lanes_;
  bool stopping_ = false;
  std::vector<std::jthread> threads_;  // Last, so that they are joined first.
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_SCHEDULER_H_
