#ifndef UPDRAFT_ENGINE_COMMIT_QUEUE_H_
#define UPDRAFT_ENGINE_COMMIT_QUEUE_H_

#include <absl/status/status.h>

#include <atomic>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "base/one_shot.h"
#include "base/status.h"

namespace updraft::engine {

// Group commit. The first waiting writer commits its batch together with those behind it, so they
// share one log write and one sync. The queue holds at most one entry for each calling thread.
// Thread-safe.
class CommitQueue {
 public:
  // Calls do not overlap.
  using Commit = std::function<absl::Status(std::span<const std::string_view> batches, bool sync)>;

  CommitQueue(uint64_t max_group_bytes, Commit commit)
      : max_group_bytes_(max_group_bytes), commit_(std::move(commit)) {}

  // Returns the result of the batch's group.
  absl::Status Submit(std::string_view batch, bool sync);

  // Takes no lock, and so may be out of date.
  bool is_idle() const { return is_idle_.load(std::memory_order_relaxed); }

 private:
  struct Writer {
    std::string_view batch;
    bool sync = false;
    bool done = false;
    absl::Status result;
    Writer* next_done = nullptr;
    base::OneShot wake;  // When it is done, or first.
  };

  const uint64_t max_group_bytes_;
  const Commit commit_;
  std::atomic<bool> is_idle_ = true;
  std::mutex mutex_;
  std::deque<Writer*> writers_;
  std::vector<std::string_view> group_;  // The first writer's.
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_COMMIT_QUEUE_H_
