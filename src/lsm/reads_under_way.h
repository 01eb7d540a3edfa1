#ifndef UPDRAFT_SRC_LSM_READS_UNDER_WAY_H_
#define UPDRAFT_SRC_LSM_READS_UNDER_WAY_H_

#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "lsm/block_cache.h"

namespace updraft::lsm {

// Lets threads that want the same slow block at once share one read: the first reads it into the
// cache, and the others wait for that. It only saves I/O, so a thread that has waited too long, or
// does not find the block afterwards, reads for itself. Thread-safe.
class ReadsUnderWay {
 public:
  class Turn {
   public:
    // Waits if another thread has the turn for that block.
    Turn(ReadsUnderWay& reads, const BlockCache::Key& block);
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;
    ~Turn();

    bool is_first() const { return is_first_; }

   private:
    ReadsUnderWay& reads_;
    const BlockCache::Key block_;
    const std::thread::id thread_ = std::this_thread::get_id();
    bool is_first_ = false;
    std::condition_variable first_ended_;
    bool has_first_ended_ = false;
  };

 private:
  std::mutex mutex_;
  std::vector<Turn*> turns_;  // Those that are first or waiting: about one for each reading thread.
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_READS_UNDER_WAY_H_
