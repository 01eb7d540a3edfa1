#include "lsm/record_store.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "base/hash.h"
#include "base/pages.h"

namespace updraft::lsm {
namespace {

constexpr uint64_t kRecordSegmentsPerBudget = 256;
// Eviction goes in steps, so that no read is held up for long.
constexpr size_t kBytesPerEvictionStep = size_t{32} << 10;
constexpr uint64_t kBudgetBytesPerLane = uint64_t{8} << 20;
constexpr uint64_t kMaxLanes = 16;
constexpr uint64_t kBudgetBytesPerFirstRing = 16 << 10;
constexpr uint64_t kMostFirstRings = 1 << 17;

// So that adding can go on while evicted segments wait for their readers.
uint64_t SegmentsKeptFree(uint64_t most_segments) { return most_segments / 32 + 1; }

constexpr CacheBalance::Side kRecordSide = CacheBalance::Side::kRecords;

}  // namespace

struct RecordStore::Segment {
  Segment(size_t bytes, std::atomic<uint64_t>& segments) : memory(bytes), count(segments) {
    ++count;
  }
  ~Segment() { --count; }

  const base::Pages memory;
  std::atomic<uint64_t>& count;
  size_t used_bytes = 0;  // By records that have been linked.
};

RecordStore::RecordStore(std::shared_ptr<base::MemoryBudget> budget, CacheBalance& balance)
    : index_({.rings = std::min(budget->limit_bytes() / kBudgetBytesPerFirstRing, kMostFirstRings),
              .policy = hotring::HeadPolicy::kSampling,
              .max_mean_visits = 1.2}),
      budget_(budget),
      balance_(balance),
      segment_bytes_(
          std::clamp<uint64_t>(std::bit_floor(budget->limit_bytes() / kRecordSegmentsPerBudget),
                               base::PagedBytes(base::kPageBytes), base::kHugePageBytes)),
      index_charge_(std::move(budget), index_.memory_bytes()),
      lanes_(std::clamp<uint64_t>(budget_->limit_bytes() / kBudgetBytesPerLane, 1, kMaxLanes)) {}

RecordStore::~RecordStore() = default;

uint64_t RecordStore::MostSegments() const {
  const double share_bytes = static_cast<double>(budget_->spare_bytes()) * balance_.record_share();
  return static_cast<uint64_t>(share_bytes) / segment_bytes_;
}

bool RecordStore::NeedsRoom() const {
  const uint64_t most = MostSegments();
  return segment_count_ + SegmentsKeptFree(most) > most;
}

void RecordStore::Account() {
  const std::lock_guard lock(full_mutex_);
  index_charge_.Set(index_.memory_bytes());
  balance_.record_bytes = segment_count_ * segment_bytes_;
}

void RecordStore::Erase(const hotring::TaggedKey& key, const CachedRecord* expected) {
  const base::EpochGuard guard;
  index_.Erase(key, guard, expected);
}

void RecordStore::Add(uint64_t tag, const Record& record, Sequence checked,
                      absl::FunctionRef<bool()> is_wanted) {
  // A thread stays with a lane until it finds it busy, so threads spread out by themselves.
  thread_local size_t favourite = 0;
  for (size_t attempt = 0; attempt < lanes_.size(); ++attempt, ++favourite) {
    Lane& lane = lanes_[favourite % lanes_.size()];
    const std::unique_lock lock(lane.mutex, std::try_to_lock);
    if (!lock.owns_lock()) continue;
    if (is_wanted()) AddToLane(lane, tag, record, checked);
    return;
  }
}

void RecordStore::AddToLane(Lane& lane, uint64_t tag, const Record& record, Sequence checked) {
  const size_t bytes = CachedRecord::BytesFor(record.key.size(), record.value.size());
  if (bytes > segment_bytes_ / 2) return;
  const uint64_t ghost_hash = base::Hash(record.key);
  balance_.NoteMiss(kRecordSide, ghost_hash, bytes, record.device);
  if (NeedsRoom()) {
    const std::unique_lock lock(upkeep_.mutex, std::try_to_lock);
    if (lock.owns_lock()) MakeRoom();
  }
  char* const memory = FreeSpace(lane, bytes, /*must_fit_share=*/true);
  if (memory == nullptr) return balance_.NoteEviction(kRecordSide, ghost_hash, bytes);

  CachedRecord* const added = CachedRecord::Make(memory, tag, record, checked);
  lane.open->used_bytes += bytes;  // First, as Insert may link it and then fail to allocate.
  const base::EpochGuard guard;
  if (index_.Insert(added, guard) != added) lane.open->used_bytes -= bytes;
}

void RecordStore::WaitForAdds() {
  for (Lane& lane : lanes_) {
    const std::lock_guard lock(lane.mutex);
  }
}

// Null if there is no room.
char* RecordStore::FreeSpace(Lane& lane, size_t bytes, bool must_fit_share) {
  if (lane.open != nullptr && lane.open->used_bytes + bytes > segment_bytes_) {
    const std::lock_guard lock(full_mutex_);
    full_.push_back(std::move(lane.open));
  }
  if (lane.open == nullptr) {
    if (must_fit_share && segment_count_ >= MostSegments()) return nullptr;
    lane.open = std::make_unique<Segment>(segment_bytes_, segment_count_);
    Account();
  }
  return lane.open->memory.data() + lane.open->used_bytes;
}

void RecordStore::Update(uint64_t tag, const Record& newer) {
  const hotring::TaggedKey key{newer.key, tag};
  if (const base::EpochGuard guard; index_.Peek(key, guard) == nullptr) return;

  const std::lock_guard lock(upkeep_.mutex);
  const size_t bytes = CachedRecord::BytesFor(newer.key.size(), newer.value.size());
  const bool can_stay = newer.kind == Kind::kPut && bytes <= segment_bytes_ / 2;
  if (can_stay && NeedsRoom()) MakeRoom();
  const base::EpochGuard guard;
  auto* const old = static_cast<CachedRecord*>(index_.Peek(key, guard));
  if (old == nullptr) return;
  const bool stays =
      can_stay && (old->TryOverwrite(newer) ||
                   TryReplace(*old, newer, newer.sequence, old->lives, /*must_fit_share=*/true));
  if (!stays) index_.Erase(key, guard);
}

bool RecordStore::TryReplace(CachedRecord& old, const Record& record, Sequence checked,
                             uint8_t lives, bool must_fit_share) {
  const size_t bytes = CachedRecord::BytesFor(record.key.size(), record.value.size());
  char* const memory = FreeSpace(upkeep_, bytes, must_fit_share);
  if (memory == nullptr) return false;
  CachedRecord* const fresh = CachedRecord::Make(memory, old.tag(), record, checked);
  fresh->lives = lives;
  const base::EpochGuard guard;
  if (index_.Replace(fresh, guard, &old) == nullptr) return false;
  upkeep_.open->used_bytes += bytes;
  return true;
}

void RecordStore::MakeRoom() {
  const uint64_t most = MostSegments();
  const uint64_t kept_free = SegmentsKeptFree(most);
  // Copies take new segments, so none is made while too many old ones cannot go.
  if (segment_count_ - limbo_.size() + kept_free > most)
    EvictSome(/*spares=*/limbo_.size() <= kept_free);
  limbo_.Collect();
  Account();
}

bool RecordStore::Trim() {
  if (segment_count_ <= MostSegments()) return true;
  const std::unique_lock lock(upkeep_.mutex, std::try_to_lock);
  if (!lock.owns_lock()) return false;
  while (segment_count_ - limbo_.size() > MostSegments() && EvictSome(/*spares=*/false)) {
  }
  limbo_.Collect();
  Account();
  return limbo_.size() == 0;
}

// False if there is nothing to evict.
bool RecordStore::EvictSome(bool spares) {
  if (oldest_ == nullptr) {
    const std::lock_guard lock(full_mutex_);
    if (full_.empty()) return false;
    oldest_ = std::move(full_.front());
    full_.pop_front();
    evicted_bytes_ = 0;
  }
  const size_t end = std::min(evicted_bytes_ + kBytesPerEvictionStep, oldest_->used_bytes);
  while (evicted_bytes_ < end) {
    auto& old = *reinterpret_cast<CachedRecord*>(oldest_->memory.data() + evicted_bytes_);
    if (!old.is_removed()) Evict(old, spares);
    evicted_bytes_ += old.bytes();
  }
  if (evicted_bytes_ == oldest_->used_bytes) limbo_.Retire(std::move(oldest_));
  return true;
}

void RecordStore::Evict(CachedRecord& old, bool spares) {
  const uint8_t lives = old.lives;
  const Sequence checked = old.checked;
  uint64_t word = 0;
  if (spares && lives > 0) {
    TryReplace(old, *old.Read(word), checked, lives - 1, /*must_fit_share=*/false);
  } else {
    Erase({old.key(), old.tag()}, &old);
    balance_.NoteEviction(kRecordSide, base::Hash(old.key()), old.bytes());
  }
}

}  // namespace updraft::lsm
