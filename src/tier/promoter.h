// Admits hot slow-tier records to the promotion cache, and promotes them by flush.

#ifndef UPDRAFT_TIER_PROMOTER_H_
#define UPDRAFT_TIER_PROMOTER_H_

#include "lsm/memtable.h"
#include "tier/hot_set.h"

namespace updraft::tier {

// Thread-safe.
class Promoter {
 public:
  Promoter(HotSet& hot_set, uint64_t flush_bytes) : hot_set_(hot_set), flush_bytes_(flush_bytes) {}

  // Offers a record that a read up to `read_sequence` found in the slow levels of a tree that holds
  // `data_bytes` of keys and values.
  // Returns whether a flush is due.
  bool Offer(const lsm::HashedKey& key, const lsm::Found& found, lsm::Sequence read_sequence,
             uint64_t data_bytes);

  bool IsFlushDue() const;

  // Writes the cache's records as the newest run of level 0, but for those that may have a newer
  // version. No other run may be added to the tree meanwhile.
  //
  // That exclusion does the work of the paper's "updated" sets (section 3.4). The cache's invariant
  // rules out a newer version on the slow tier. One in the fast levels is there from the start of
  // the call, and is found by the filters. Any other is in a memtable, which will be flushed after
  // this run and so stays ahead of it in lookup order.
  absl::Status Flush(lsm::Tree& tree, std::span<const lsm::Memtable* const> memtables);

 private:
  bool HeatPredictsReads(uint64_t data_bytes) const;

  HotSet& hot_set_;
  const uint64_t flush_bytes_;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_PROMOTER_H_
