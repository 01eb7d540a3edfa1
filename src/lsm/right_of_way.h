#ifndef UPDRAFT_SRC_LSM_RIGHT_OF_WAY_H_
#define UPDRAFT_SRC_LSM_RIGHT_OF_WAY_H_

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>

namespace updraft::lsm {

// Puts the reads that callers wait for ahead of background I/O on one device. Thread-safe.
class RightOfWay {
 public:
  // Held while a caller's read is under way.
  class Pass {
   public:
    explicit Pass(RightOfWay& way) : way_(way) { ++way_.reads_; }
    Pass(const Pass&) = delete;
    Pass& operator=(const Pass&) = delete;
    ~Pass() {
      if (--way_.reads_ > 0 || way_.waiting_ == 0) return;
      const std::lock_guard lock(way_.mutex_);
      way_.is_clear_.notify_all();
    }

   private:
    RightOfWay& way_;
  };

  // Comes before each background I/O. It waits for a gap in the reads, but not for long, so that
  // they cannot starve compaction.
  void Yield() {
    constexpr std::chrono::milliseconds kLongestYield(4);
    if (reads_ == 0 || is_urgent_) return;
    std::unique_lock lock(mutex_);
    ++waiting_;
    is_clear_.wait_for(lock, kLongestYield, [this] { return reads_ == 0; });
    --waiting_;
  }

  // While writes wait for compaction, it yields to nothing.
  void set_urgent(bool is_urgent) { is_urgent_ = is_urgent; }

 private:
  std::atomic<int> reads_ = 0;
  std::atomic<int> waiting_ = 0;
  std::atomic<bool> is_urgent_ = false;
  std::mutex mutex_;
  std::condition_variable is_clear_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_RIGHT_OF_WAY_H_
