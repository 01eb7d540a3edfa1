#include "lsm/memtable.h"

#include <algorithm>
#include <iterator>

#include "base/hash.h"
#include "base/prefetch.h"
#include "base/sort_by_key.h"
#include "lsm/merging_cursor.h"

namespace updraft::lsm {
namespace {

constexpr uint64_t kExpectedBytesPerRing = 256;
// A pointer in a sorted run, and two words while it is sorted.
constexpr uint64_t kOrderBytesPerKey = 3 * sizeof(void*);

size_t ChunkBytes(uint64_t expected_bytes) {
  return base::PagedBytes(std::clamp<uint64_t>(expected_bytes / 32, 1 << 10, base::kHugePageBytes));
}

// It lives too briefly for sampling to pay.
hotring::RingIndex::Config IndexConfig(uint64_t expected_bytes) {
  return {.rings = expected_bytes / kExpectedBytesPerRing,
          .policy = hotring::HeadPolicy::kRandomMovement,
          .max_mean_visits = 2};
}

// Allocates room for a T followed by a copy of `bytes`.
template <typename T>
char* AllocateWithTail(base::Arena& arena, std::string_view bytes) {
  char* const memory = arena.Allocate(sizeof(T) + bytes.size());
  std::copy(bytes.begin(), bytes.end(), memory + sizeof(T));
  return memory;
}

}  // namespace

// Immutable once linked, but that Fold may swap the next for its equal. The value's bytes follow
// it.
struct Memtable::Revision {
  mutable std::atomic<const Revision*> older;
  Sequence sequence;
  uint32_t value_bytes;
  Kind kind;

  Record ToRecord(std::string_view key) const {
    const std::string_view value(reinterpret_cast<const char*>(this + 1), value_bytes);
    return {.key = key, .value = value, .sequence = sequence, .kind = kind};
  }
};

// The key's bytes follow it.
struct Memtable::Entry : hotring::Item {
  Entry(const hotring::TaggedKey& key, const Revision* first, const Entry* previous)
      : Item(key.tag, sizeof(Entry), key.key.size()), newest(first), added_before(previous) {}

  std::atomic<const Revision*> newest;
  const Entry* const added_before;
};

class Memtable::RunCursor final : public Cursor {
 public:
  explicit RunCursor(SortedRun run) : run_(std::move(run)) {}

  void Seek(std::string_view key) override { EnterAtNewest(LowerBound(key)); }
  void Next() override {
    const Revision* const older = revision_->older;
    if (older != nullptr) return ShowRevision(older);
    PrefetchAhead();
    EnterAtNewest(index_ + 1);
  }

  void SeekBefore(std::string_view key) override { EnterAtOldest(LowerBound(key) - 1); }
  void SeekToLast() override { EnterAtOldest(run_->size() - 1); }
  void Prev() override {
    newer_.pop_back();
    if (newer_.empty()) return EnterAtOldest(index_ - 1);
    ShowRevision(newer_.back());
  }

 private:
  // Neighbours in order lie anywhere in memory. A first revision comes right after its entry.
  void PrefetchAhead() const {
    constexpr size_t kEntriesAhead = 4;
    constexpr size_t kBytesAhead = 5 * base::kCacheLineBytes;
    if (index_ + kEntriesAhead < run_->size())
      base::Prefetch((*run_)[index_ + kEntriesAhead], kBytesAhead);
  }

  size_t LowerBound(std::string_view key) const {
    const auto is_before = [key](const Entry* entry) { return entry->key() < key; };
    return std::partition_point(run_->begin(), run_->end(), is_before) - run_->begin();
  }

  // One before the first wraps round to an index that is also out of range.
  void EnterAtNewest(size_t index) {
    index_ = index;
    if (index >= run_->size()) return Show(nullptr);
    ShowRevision((*run_)[index]->newest.load(std::memory_order_acquire));
  }

  void EnterAtOldest(size_t index) {
    EnterAtNewest(index);
    if (!Valid()) return;
    newer_.clear();
    for (const Revision* revision = revision_; revision != nullptr; revision = revision->older) {
      newer_.push_back(revision);
    }
    ShowRevision(newer_.back());
  }

  void ShowRevision(const Revision* revision) {
    revision_ = revision;
    current_ = revision->ToRecord((*run_)[index_]->key());
    Show(&current_);
  }

  const SortedRun run_;
  size_t index_ = 0;
  const Revision* revision_ = nullptr;
  std::vector<const Revision*> newer_;  // Going backward: the chain, down to `revision_`.
  Record current_;
};

Memtable::Memtable(uint64_t expected_bytes, const std::shared_ptr<base::MemoryBudget>& budget)
    : arena_(ChunkBytes(expected_bytes)),
      index_(IndexConfig(expected_bytes)),
      charge_(budget),
      max_folded_bytes_(expected_bytes),
      fold_arena_(ChunkBytes(expected_bytes)),
      fold_charge_(budget) {
  UpdateCharge();
}

void Memtable::Add(const Record& record) {
  const hotring::TaggedKey key = hotring::Tagged(record.key);
  const base::EpochGuard guard;
  Entry* const existing = Find(key);
  // Before the revision, so that a read finds the two side by side.
  char* const entry_memory =
      existing == nullptr ? AllocateWithTail<Entry>(arena_, key.key) : nullptr;
  const Revision* const older =
      existing == nullptr ? nullptr : existing->newest.load(std::memory_order_acquire);
  UPDRAFT_CHECK(older == nullptr || older->sequence < record.sequence);
  const auto* const revision = new (AllocateWithTail<Revision>(arena_, record.value))
      Revision{older, record.sequence, static_cast<uint32_t>(record.value.size()), record.kind};

  if (existing != nullptr) {
    existing->newest.store(revision, std::memory_order_release);
  } else {
    auto* const entry =
        new (entry_memory) Entry(key, revision, last_added_.load(std::memory_order_relaxed));
    const hotring::Item* const linked = index_.Insert(entry, guard);
    UPDRAFT_CHECK(linked == entry);
    last_added_.store(entry, std::memory_order_release);
    if (entry_count_++ == 0) has_entries_ = true;
  }
  UpdateCharge();
}

void Memtable::AddDeletion(RangeDeletion deletion) {
  deletion_bytes_ += deletion.memory_bytes();
  UpdateCharge();
  const std::lock_guard lock(deletions_mutex_);
  unindexed_deletions_.push_back(std::move(deletion));
  newest_deletion_ = unindexed_deletions_.back().sequence;
}

void Memtable::UpdateCharge() {
  charge_.Set(arena_.reserved_bytes() + index_.memory_bytes() + entry_count_ * kOrderBytesPerKey +
              deletion_bytes_);
}

Memtable::Entry* Memtable::Find(const hotring::TaggedKey& key) const {
  if (!has_entries_) return nullptr;
  const base::EpochGuard guard;
  return static_cast<Entry*>(index_.Find(key, guard).item);
}

void Memtable::ForEachKey(absl::FunctionRef<void(const Record&, uint64_t tag)> visit) const {
  for (const Entry* entry = last_added_; entry != nullptr; entry = entry->added_before) {
    visit(entry->newest.load()->ToRecord(entry->key()), entry->tag());
  }
}

void Memtable::Search(KeyLookup& lookup) const {
  const Entry* const entry = Find(lookup.key());
  if (entry == nullptr) return;
  const Revision* revision = entry->newest;
  for (; revision != nullptr && !lookup.done(); revision = revision->older) {
    lookup.Take(revision->ToRecord(entry->key()));
  }
}

void Memtable::Fold(std::string_view key, Sequence sequence, std::string_view value) const {
  Entry* const entry = Find(hotring::Tagged(key));
  if (entry == nullptr) return;
  const std::unique_lock lock(fold_mutex_, std::try_to_lock);
  if (!lock.owns_lock() || folded_bytes_ + value.size() > max_folded_bytes_) return;
  std::atomic<const Revision*>* link = &entry->newest;
  const Revision* operand = *link;
  while (operand != nullptr && operand->sequence > sequence) {
    link = &operand->older;
    operand = *link;
  }
  if (operand == nullptr || operand->sequence != sequence || operand->kind != Kind::kOperand)
    return;

  const auto* const folded = new (AllocateWithTail<Revision>(fold_arena_, value))
      Revision{operand->older.load(), sequence, static_cast<uint32_t>(value.size()), Kind::kPut};
  // If an Add races with this, the operand stays in the chain, which is just as right.
  link->compare_exchange_strong(operand, folded);
  fold_charge_.Set(fold_arena_.reserved_bytes());
  folded_bytes_ = fold_charge_.bytes();
}

std::shared_ptr<const RangeDeletions> Memtable::Deletions() const {
  if (newest_deletion_ == 0) return nullptr;
  const std::lock_guard lock(deletions_mutex_);
  if (!unindexed_deletions_.empty()) {
    const RangeDeletions indexed = deletions_ == nullptr ? RangeDeletions() : *deletions_;
    deletions_ =
        std::make_shared<RangeDeletions>(indexed.With(std::exchange(unindexed_deletions_, {})));
  }
  return deletions_;
}

std::vector<Memtable::SortedRun> Memtable::SortedRuns() const {
  const std::lock_guard lock(order_mutex_);
  const Entry* const last = last_added_.load(std::memory_order_acquire);
  if (last == last_sorted_) return runs_;

  base::PagedVector<const Entry*> run;
  for (const Entry* entry = last; entry != last_sorted_; entry = entry->added_before) {
    run.push_back(entry);
  }
  last_sorted_ = last;
  const auto by_key = [](const Entry* a, const Entry* b) { return a->key() < b->key(); };
  base::SortByKey(std::span(run), [](const Entry* entry) { return entry->key(); });

  while (!runs_.empty() && runs_.back()->size() <= 2 * run.size()) {
    const base::PagedVector<const Entry*>& previous = *runs_.back();
    base::PagedVector<const Entry*> merged;
    merged.reserve(previous.size() + run.size());
    std::merge(previous.begin(), previous.end(), run.begin(), run.end(), std::back_inserter(merged),
               by_key);
    run = std::move(merged);
    runs_.pop_back();
  }
  runs_.push_back(std::make_shared<const base::PagedVector<const Entry*>>(std::move(run)));
  return runs_;
}

std::unique_ptr<Cursor> Memtable::NewCursor() const {
  Cursors cursors;
  for (SortedRun& run : SortedRuns()) {
    cursors.push_back(std::make_unique<RunCursor>(std::move(run)));
  }
  return Merge(std::move(cursors));
}

}  // namespace updraft::lsm
