#include "tier/promotion_cache.h"

#include "lsm/vector_cursor.h"

namespace updraft::tier {
namespace {

uint64_t EntryBytes(std::string_view key, std::string_view value) {
  return PromotionBytesOf(key.size() + value.size());
}

lsm::Record RecordOf(const Candidate& candidate) {
  return {candidate.key, candidate.value, candidate.sequence, lsm::Kind::kPut, candidate.is_copy};
}

}  // namespace

std::unique_ptr<lsm::Cursor> NewCandidateCursor(const Candidates& candidates) {
  std::vector<lsm::Record> records;
  records.reserve(candidates.size());
  for (const std::shared_ptr<const Candidate>& candidate : candidates) {
    records.push_back(RecordOf(*candidate));
  }
  return std::make_unique<lsm::VectorCursor>(std::move(records));
}

PromotionCache::Outcome PromotionCache::Insert(Candidate candidate) {
  UPDRAFT_CHECK(candidate.sequence <= candidate.read_sequence);
  const uint64_t entry_bytes = EntryBytes(candidate.key, candidate.value);
  const auto entry = std::make_shared<const Candidate>(std::move(candidate));

  const std::lock_guard lock(mutex_);
  const uint64_t flush_bytes = pool_->flush_bytes;
  if (entry_bytes > flush_bytes || pool_->bytes >= 2 * flush_bytes) return Outcome::kFull;
  if (entry->read_sequence < horizon_) return Outcome::kMaybeStale;
  if (entries_.emplace(entry->key, entry).second) SetBytes(bytes() + entry_bytes);
  return Outcome::kCached;
}

void PromotionCache::Search(lsm::KeyLookup& lookup) const {
  std::shared_ptr<const Candidate> candidate;
  {
    const std::lock_guard lock(mutex_);
    const auto entry = entries_.find(lookup.key().key);
    if (entry == entries_.end()) return;
    candidate = entry->second;
  }
  lookup.Take(RecordOf(*candidate));
}

void PromotionCache::BeginDeletions(const lsm::RangeDeletions& deletions) {
  const std::lock_guard lock(mutex_);
  horizon_ = std::max(horizon_, deletions.newest_sequence());
  for (auto entry = entries_.begin(); entry != entries_.end();) {
    const bool is_hidden =
        entry->second->sequence < deletions.FloorOf(entry->first, lsm::kMaxSequence);
    entry = is_hidden ? EraseLocked(entry) : std::next(entry);
  }
}

void PromotionCache::Close() {
  const std::lock_guard lock(mutex_);
  horizon_ = lsm::kMaxSequence;
  entries_.clear();
  SetBytes(0);
}

Candidates PromotionCache::BeginDemotion(const lsm::KeyRange& range, lsm::Sequence max_sequence) {
  Candidates taken;
  const std::lock_guard lock(mutex_);
  horizon_ = std::max(horizon_, max_sequence);
  auto entry = entries_.lower_bound(range.begin);
  while (entry != entries_.end() && entry->first < range.end) {
    taken.push_back(entry->second);
    entry = EraseLocked(entry);
  }
  return taken;
}

Candidates PromotionCache::All() const {
  Candidates all;
  const std::lock_guard lock(mutex_);
  all.reserve(entries_.size());
  for (const auto& [key, candidate] : entries_) {
    all.push_back(candidate);
  }
  return all;
}

void PromotionCache::Erase(const Candidates& candidates) {
  const std::lock_guard lock(mutex_);
  for (const std::shared_ptr<const Candidate>& candidate : candidates) {
    const auto entry = entries_.find(candidate->key);
    if (entry != entries_.end() && entry->second == candidate) EraseLocked(entry);
  }
}

PromotionCache::Entries::iterator PromotionCache::EraseLocked(Entries::iterator entry) {
  SetBytes(bytes() - EntryBytes(entry->second->key, entry->second->value));
  return entries_.erase(entry);
}

void PromotionCache::SetBytes(uint64_t bytes) {
  pool_->bytes += bytes - bytes_.exchange(bytes, std::memory_order_relaxed);  // May wrap.
  charge_.Set(bytes);
}

}  // namespace updraft::tier
