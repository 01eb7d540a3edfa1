#ifndef UPDRAFT_BASE_READ_POOL_H_
#define UPDRAFT_BASE_READ_POOL_H_

#include <updraft/file_system.h>

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <vector>

namespace updraft::base {

// Overlaps reads: by the file system's own means if it has any, and otherwise with threads that
// start when they are first needed. Thread-safe. Each caller queues one batch at a time.
class ReadPool {
 public:
  ReadPool() = default;
  ~ReadPool();

  // Calls `on_done` as FileSystem::ReadMany does.
  void Read(FileSystem& file_system, std::span<ReadRequest> requests,
            const std::function<void(size_t)>& on_done);

 private:
  struct Batch;

  void Overlap(FileSystem& file_system, std::span<ReadRequest> requests,
               const std::function<void(size_t)>& on_done);
  void StartThreads(size_t wanted);
  void Work();
  void ReadNext(Batch& batch, std::unique_lock<std::mutex>& lock);

  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<Batch*> batches_;  // Those with a read that nobody has begun.
  size_t unfinished_ = 0;       // Of all batches.
  bool stopping_ = false;
  std::vector<std::jthread> threads_;  // Last, so that they are joined first.
};

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_READ_POOL_H_
