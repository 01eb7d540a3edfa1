#include "lsm/caches.h"

#include <algorithm>

namespace updraft::lsm {
namespace {

// Shares of the memory limit.
constexpr uint64_t kTrimStepFraction = 64;
constexpr uint64_t kFallStepFraction = 256;
constexpr uint64_t kLeastIndexFraction = 16;
constexpr uint64_t kLeastBlockFraction = 16;

uint64_t IndexCapacity(const base::MemoryBudget& budget, uint64_t held, uint64_t most) {
  const uint64_t limit = budget.limit_bytes();
  const uint64_t charged = budget.charged_bytes();
  const uint64_t of_others = charged - std::min(held, charged) + limit / kLeastBlockFraction;
  const uint64_t left = limit - std::min(of_others, limit);
  return std::min(std::max(left, limit / kLeastIndexFraction), most);
}

}  // namespace

Caches::Caches(const std::shared_ptr<base::MemoryBudget>& memory, uint64_t index_bytes,
               uint64_t open_file_count)
    : budget(memory),
      balance(memory->limit_bytes()),
      records(memory, balance),
      blocks(memory, balance),
      indexes(
          [this, index_bytes](uint64_t held) { return IndexCapacity(*budget, held, index_bytes); }),
      open_files([open_file_count](uint64_t /*held*/) { return open_file_count; }) {}

void Caches::YieldMemory() {
  if (records_owe_memory_) records_owe_memory_ = !records.Trim();
  const uint64_t charged = budget->charged_bytes() + balance.record_bytes;
  const uint64_t before = charged_at_trim_.load(std::memory_order_relaxed);
  const uint64_t change = std::max(charged, before) - std::min(charged, before);
  if (change < budget->limit_bytes() / (charged < before ? kFallStepFraction : kTrimStepFraction))
    return;
  charged_at_trim_.store(charged, std::memory_order_relaxed);
  if (charged < before) return;
  indexes.Trim();
  records_owe_memory_ = !records.Trim();
  blocks.Trim();
}

uint64_t Caches::memory_bytes() const {
  return budget->charged_bytes() + balance.record_bytes + blocks.memory_bytes();
}

}  // namespace updraft::lsm
