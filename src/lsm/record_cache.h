#ifndef UPDRAFT_SRC_LSM_RECORD_CACHE_H_
#define UPDRAFT_SRC_LSM_RECORD_CACHE_H_

#include <atomic>
#include <cstdint>
#include <string_view>

#include "lsm/caches.h"
#include "lsm/key_lookup.h"
#include "lsm/memtable.h"

namespace updraft::lsm {

// One tree's part of the record cache. In lookup order it lies between the memtables and the
// tables. Thread-safe. An iterator may keep it after the caches have gone, but must not use it.
//
// Invariant: a cached record is what the tables make of its key, as of its sequence, and they hold
// no newer version. So writes need not touch the cache. Three things change what the tables say:
//
//   - A flush. It first raises the horizon, and then updates the keys that are cached. A read from
//     below the horizon may not have seen the memtable's writes, so it cannot add.
//   - The retirement of a range deletion, which until then hides cached records as it does others.
//     A record that no read has checked against that deletion is then of no use.
//   - A compaction filter. Its caller must forget the key, and keep reads from adding it meanwhile.
class RecordCache {
 public:
  // The range deletions of one read.
  struct Deletions {
    Sequence newest = 0;  // That it sees.
    Sequence newest_retired = 0;
  };

  // `horizon` is at least the sequence of everything in the tables. If it is kMaxSequence, nothing
  // is ever cached.
  RecordCache(Caches& caches, TreeId tree, Sequence horizon)
      : caches_(caches), tag_offset_(tree * 0x9e3779b97f4a7c15), horizon_(horizon) {}

  // So that the cache's bucket arrives while the memtables are searched.
  void Prefetch(const KeyLookup& lookup, const base::EpochGuard& guard) const {
    caches_.records.Prefetch(InStore(lookup.key()).tag, guard);
  }

  // Only for a lookup that has been through the memtables. Returns whether it is now done.
  bool Search(KeyLookup& lookup, const Deletions& deletions, bool counts_as_use) const;

  // `record` is what a read as of `read_sequence` made of the tables, having found nothing in the
  // memtables. Its level is shown to later lookups.
  void Add(const hotring::TaggedKey& key, const Record& record, Sequence read_sequence);

  // Must come before a version holds the memtable's records, which end at `last_sequence`.
  void BeginFlush(const Memtable& memtable, Sequence last_sequence);

  void Forget(std::string_view key) { caches_.records.Erase(InStore(hotring::Tagged(key))); }

 private:
  // One key has another tag in each tree, so records need not say whose they are.
  hotring::TaggedKey InStore(const hotring::TaggedKey& key) const {
    return {key.key, key.tag + tag_offset_};
  }

  Caches& caches_;
  const uint64_t tag_offset_;
  std::atomic<Sequence> horizon_;
  std::atomic<bool> is_used_ = false;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_RECORD_CACHE_H_
