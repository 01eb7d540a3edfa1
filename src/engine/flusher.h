#ifndef UPDRAFT_ENGINE_FLUSHER_H_
#define UPDRAFT_ENGINE_FLUSHER_H_

#include "engine/health.h"
#include "engine/snapshot_list.h"
#include "engine/write_log.h"
#include "lsm/serial_job.h"
#include "tier/placement.h"
#include "tier/promoter.h"

namespace updraft::engine {

// Adds runs to level 0: sealed memtables, and the promotion cache. It is one job, so the two never
// overlap, which promotion by flush relies on. Thread-safe.
class Flusher {
 public:
  struct Parts {
    lsm::Tree& tree;
    ViewSlot& views;
    WriteLog& log;
    const SnapshotList& snapshots;
    const tier::Placement& placement;
    tier::Promoter* promoter;  // Null with one tier.
    Health& health;
  };

  Flusher(const Parts& parts, lsm::Scheduler& scheduler)
      : parts_(parts),
        job_(scheduler, lsm::Device::kFast, lsm::Priority::kFlush, [this] { Work(); }) {}

  // Starts on the view's sealed memtable, which holds all writes up to `position`. The one before
  // must have been flushed.
  void FlushSealed(const lsm::LogPosition& position);
  // Waits until the memtables that were sealed before the call are in tables.
  absl::Status WaitForSealed();

  void WakeForPromotion() { job_.Wake(); }
  void WaitForIdle() { job_.WaitForIdle(); }
  // The database must be marked as closed first.
  void Stop();

  uint64_t flush_count() const;

 private:
  void Work();
  absl::Status FlushMemtable(const lsm::LogPosition& position);
  absl::Status PromoteIfDue();

  const Parts parts_;
  mutable std::mutex mutex_;
  std::condition_variable progress_;
  std::optional<lsm::LogPosition> pending_;
  uint64_t flush_count_ = 0;
  lsm::SerialJob job_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_FLUSHER_H_
