#ifndef UPDRAFT_ENGINE_ACTIVE_MEMTABLES_H_
#define UPDRAFT_ENGINE_ACTIVE_MEMTABLES_H_

#include "engine/read_view.h"
#include "lsm/write_times.h"

namespace updraft::engine {

// The memtables that one log has filled.
struct SealedMemtables {
  std::map<lsm::TreeId, std::shared_ptr<const lsm::Memtable>> by_family;  // None is empty.
  std::map<lsm::TreeId, uint64_t> bytes_by_family;                        // Of all families.
  lsm::WriteTimes write_times;
  lsm::Sequence last_sequence = 0;
};

// The memtables that take writes, one for each family. They share one size limit and are sealed
// together, so a batch reaches the tables whole, and an idle family keeps no log alive.
// Not thread-safe.
class ActiveMemtables {
 public:
  ActiveMemtables(Views& views, lsm::Caches& caches) : views_(views), caches_(caches) {}

  // The family must have a view. `expected_bytes` is its likely share of the limit.
  void AddFamily(lsm::TreeId family, uint64_t expected_bytes);
  void RemoveFamily(lsm::TreeId family);

  // Adds the operations after the views' last sequence, and lets readers see them. Those of a
  // family that is gone only use up their numbers. They must be well formed.
  void Apply(std::span<const std::string_view> batches, uint64_t wall_millis);

  bool empty() const { return write_times_.marks().empty(); }
  bool IsFull(uint64_t limit_bytes) const;
  // Whether they hold that many deletions, or iterators have lost more time in them than a flush
  // would take.
  bool IsLittered(uint64_t deletions, uint64_t limit_bytes) const;

  // Publishes those in use as sealed. The ones before must have been flushed.
  SealedMemtables Seal(uint64_t limit_bytes);

 private:
  using Slot = std::shared_ptr<lsm::Memtable>;

  void Renew(lsm::TreeId family, Slot& slot, uint64_t expected_bytes);

  Views& views_;
  lsm::Caches& caches_;
  std::map<lsm::TreeId, Slot> slots_;
  std::vector<const Slot*> in_use_;  // Those that are not empty.
  lsm::WriteTimes write_times_;
  uint64_t deletion_count_ = 0;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_ACTIVE_MEMTABLES_H_
