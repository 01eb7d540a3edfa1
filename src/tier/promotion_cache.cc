#include "tier/promotion_cache.h"

#include "lsm/vector_cursor.h"

namespace updraft::tier {
namespace {

// The candidate, the map's node and the allocator's headers.
constexpr uint64_t kOverheadBytesPerEntry = 208;

uint64_t EntryBytes(std::string_view key, std::string_view value) {
  return key.size() + value.size() + kOverheadBytesPerEntry;
}

lsm::Record RecordOf(const Candidate& candidate) {
  return {candidate.key, candidate.value, candidate.sequence, lsm::Kind::kPut, /*is_copy=*/true};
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

PromotionCache::Outcome PromotionCache::Insert(std::string_view key, const lsm::Found& found,
                                               lsm::Sequence read_sequence) {
  UPDRAFT_CHECK(found.kind == lsm::Kind::kPut && found.sequence <= read_sequence);
  const uint64_t entry_bytes = EntryBytes(key, found.value);
  if (entry_bytes > capacity_bytes_ / 2 || bytes() >= capacity_bytes_) return Outcome::kFull;
  const auto candidate = std::make_shared<const Candidate>(
      Candidate{std::string(key), found.value, found.sequence, read_sequence});

  const std::lock_guard lock(mutex_);
  if (read_sequence < horizon_) return Outcome::kMaybeStale;
  if (bytes() >= capacity_bytes_) return Outcome::kFull;
  if (entries_.emplace(candidate->key, candidate).second) SetBytes(bytes() + entry_bytes);
  return Outcome::kCached;
}

std::optional<lsm::Found> PromotionCache::Find(std::string_view key, lsm::Sequence sequence) const {
  std::shared_ptr<const Candidate> candidate;
  {
    const std::lock_guard lock(mutex_);
    const auto entry = entries_.find(key);
    if (entry == entries_.end() || entry->second->sequence > sequence) return std::nullopt;
    candidate = entry->second;
  }
  return lsm::Found(RecordOf(*candidate));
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
  bytes_.store(bytes, std::memory_order_relaxed);
  charge_.Set(bytes);
}

}  // namespace updraft::tier
