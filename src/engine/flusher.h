#ifndef UPDRAFT_ENGINE_FLUSHER_H_
#define UPDRAFT_ENGINE_FLUSHER_H_

#include <absl/status/status.h>

#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <optional>
#include <set>

#include "engine/active_memtables.h"
#include "engine/family_set.h"
#include "engine/write_log.h"
#include "lsm/serial_job.h"

namespace updraft::engine {

// Adds runs to level 0: sealed memtables, and promotion caches. It is one job, so the two never
// overlap, which promotion by flush relies on. Thread-safe.
class Flusher {
 public:
  struct Parts {
    FamilySet& families;
    Views& views;
    WriteLog& log;
    lsm::Manifest* manifest;  // Null only where nothing is ever flushed.
    lsm::TableStore& store;
    tier::FastBudget& budget;
    tier::HotSet* hot_set;  // Null with one tier.
    Health& health;
    base::Logger& logger;
  };

  Flusher(const Parts& parts, lsm::Scheduler& scheduler)
      : parts_(parts),
        scheduler_(scheduler),
        job_(scheduler, lsm::Device::kFast, lsm::Priority::kFlush, [this] { Work(); }) {}

  // Writes the memtables to tables and records them at one stroke, on the caller's thread. Only for
  // recovery, before the job has ever run.
  absl::Status FlushNow(const SealedMemtables& sealed, uint64_t first_needed_log);

  // Starts on memtables that hold all writes of the logs before `first_needed_log`. The ones before
  // must have been flushed.
  void FlushSealed(SealedMemtables sealed, uint64_t first_needed_log);
  // Waits until the memtables that were sealed before the call are in tables.
  absl::Status WaitForSealed();
  bool HasSealed() const;

  // To promote, or to try a failed flush again.
  void Wake() { job_.Wake(); }
  // Flushes the family's promotion cache even if that is not due.
  void PromoteSoon(lsm::TreeId family);
  void WaitForIdle() { job_.WaitForIdle(); }
  // The database must be marked as closed first.
  void Stop();

  uint64_t flush_count() const;

 private:
  struct Pending {
    SealedMemtables sealed;
    uint64_t first_needed_log;
  };

  void Work();
  absl::Status FlushPending(const Pending& pending);
  absl::Status PromoteIfDue();
  absl::Status Promote(std::optional<lsm::TreeId> wanted);

  const Parts parts_;
  lsm::Scheduler& scheduler_;
  mutable std::mutex mutex_;
  std::condition_variable progress_;
  std::optional<Pending> pending_;  // Only the job reads or clears it once it is set.
  uint64_t flush_count_ = 0;
  std::set<lsm::TreeId> to_promote_;
  lsm::SerialJob job_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_FLUSHER_H_
