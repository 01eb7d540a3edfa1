#include "lsm/table_index.h"

#include <utility>

namespace updraft::lsm {
namespace {

// The allocator's headers for the parts of an index, and its place in the resident set.
constexpr uint64_t kOverheadBytesPerIndex = 256;

struct ChargedPartition {
  ChargedPartition(Partition decoded, const std::shared_ptr<base::MemoryBudget>& budget)
      : partition(std::move(decoded)),
        charge(budget, sizeof(*this) + kOverheadBytesPerIndex + partition.memory_bytes()) {}

  Partition partition;
  base::MemoryCharge charge;
};

}  // namespace

TableIndex::TableIndex(TableTail tail, Caches& caches)
    : tail_(std::move(tail)), caches_(caches), charge_(caches.budget) {
  slots_.resize(tail_.partition_count() - 1);
  for (std::unique_ptr<Slot>& slot : slots_) {
    slot = std::make_unique<Slot>(caches.indexes);
  }
  charge_.Set(sizeof(*this) + kOverheadBytesPerIndex + tail_.memory_bytes() +
              slots_.size() * sizeof(Slot));
}

std::shared_ptr<const Partition> TableIndex::ResidentPartition(size_t number) const {
  if (number == slots_.size()) return {shared_from_this(), &tail_.last};
  return std::static_pointer_cast<const Partition>(slots_[number]->Get());
}

std::shared_ptr<const Partition> TableIndex::BorrowPartition(size_t number) const {
  if (number == slots_.size()) return {std::shared_ptr<void>(), &tail_.last};
  return ResidentPartition(number);
}

std::shared_ptr<const Partition> TableIndex::Adopt(size_t number, Partition partition) const {
  const auto owner = std::make_shared<ChargedPartition>(std::move(partition), caches_.budget);
  std::shared_ptr<const Partition> adopted(owner, &owner->partition);
  slots_[number]->Fill(adopted, owner->charge.bytes());
  caches_.YieldMemory();
  return adopted;
}

}  // namespace updraft::lsm
