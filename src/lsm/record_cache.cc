#include "lsm/record_cache.h"

#include <algorithm>
#include <optional>

namespace updraft::lsm {

namespace {

constexpr size_t kMostPrefetchedRecordBytes = 512;

}  // namespace

bool RecordCache::Search(KeyLookup& lookup, const Deletions& deletions, bool counts_as_use) const {
  if (!is_used_) return false;
  const hotring::TaggedKey key = InStore(lookup.key());
  const base::EpochGuard guard;
  CachedRecord* const cached = caches_.records.Find(key, guard);
  if (cached == nullptr) return false;

  base::Prefetch(cached, std::min(cached->bytes(), kMostPrefetchedRecordBytes));
  const Sequence checked = cached->checked;
  if (checked < deletions.newest_retired) {
    caches_.records.Erase(key, cached);
    return false;
  }
  uint64_t word = 0;
  const std::optional<Record> record = cached->Read(word);
  if (!record || record->sequence > lookup.sequence()) return false;
  lookup.Take(*record);
  if (record->sequence < lookup.floor()) return true;

  if (checked < deletions.newest) cached->checked = deletions.newest;
  if (counts_as_use) cached->NoteUse();
  return true;
}

void RecordCache::Add(const hotring::TaggedKey& key, const Record& record, Sequence read_sequence) {
  const auto is_current = [&] { return read_sequence >= horizon_; };
  if (!is_current()) return;
  if (!is_used_) is_used_ = true;
  caches_.records.Add(InStore(key).tag, record, read_sequence, is_current);
}

void RecordCache::BeginFlush(const Memtable& memtable, Sequence last_sequence) {
  horizon_ = std::max(horizon_.load(), last_sequence);
  if (!is_used_) return;
  caches_.records.WaitForAdds();
  memtable.ForEachKey([this](Record newest, uint64_t tag) {
    newest.level = 0;
    caches_.records.Update(tag + tag_offset_, newest);
    caches_.YieldMemory();
  });
}

}  // namespace updraft::lsm
