#include "engine/active_memtables.h"

#include <algorithm>

#include "engine/batch_format.h"
#include "lsm/tombstones.h"

namespace updraft::engine {
namespace {

constexpr uint64_t kLeastExpectedBytes = uint64_t{4} << 10;

// However little an early flush writes, it takes several syncs, and brings the next sweep nearer.
constexpr uint64_t kMemtablesPerFlushCost = 4;
constexpr uint64_t kLeastStepsPerFlush = 4 * lsm::kWastedStepsPerLot;

void AddTo(lsm::Memtable& memtable, const Operation& operation, lsm::Sequence sequence) {
  if (operation.kind == Operation::Kind::kDeleteRange) {
    memtable.AddDeletion({{std::string(operation.key), std::string(operation.argument)}, sequence});
  } else {
    memtable.Add(operation.ToRecord(sequence));
  }
}

}  // namespace

void ActiveMemtables::AddFamily(lsm::TreeId family, uint64_t expected_bytes) {
  Renew(family, slots_[family], expected_bytes);
}

void ActiveMemtables::RemoveFamily(lsm::TreeId family) {
  std::erase(in_use_, &slots_.at(family));
  slots_.erase(family);
}

void ActiveMemtables::Renew(lsm::TreeId family, Slot& slot, uint64_t expected_bytes) {
  slot = std::make_shared<lsm::Memtable>(std::max(expected_bytes, kLeastExpectedBytes),
                                         caches_.budget);
  views_.Update(family,
                [&slot](ReadView& view) { view.sealed = std::exchange(view.active, slot); });
}

void ActiveMemtables::Apply(std::span<const std::string_view> batches, uint64_t wall_millis) {
  lsm::Sequence sequence = views_.last_sequence();
  for (const std::string_view batch : batches) {
    for (base::Decoder decoder(batch); !decoder.done();) {
      const std::optional<Operation> operation = ReadOperation(decoder);
      UPDRAFT_CHECK(operation.has_value());
      ++sequence;
      const auto slot = slots_.find(operation->family);
      if (slot == slots_.end() || operation->is_empty_range()) continue;
      if (slot->second->empty()) in_use_.push_back(&slot->second);
      AddTo(*slot->second, *operation, sequence);
      if (operation->kind == Operation::Kind::kDelete) ++deletion_count_;
    }
  }
  if (sequence == views_.last_sequence()) return;
  write_times_.Add({sequence, wall_millis});
  views_.Publish(sequence);
  caches_.YieldMemory();
}

bool ActiveMemtables::IsFull(uint64_t limit_bytes) const {
  uint64_t bytes = 0;
  for (const Slot* slot : in_use_) {
    bytes += (*slot)->memory_bytes();
  }
  return bytes >= limit_bytes;
}

bool ActiveMemtables::IsLittered(uint64_t deletions, uint64_t limit_bytes) const {
  uint64_t steps = 0;
  for (const Slot* slot : in_use_) {
    steps += (*slot)->wasted_steps().value();
  }
  const uint64_t flush_steps = kMemtablesPerFlushCost * limit_bytes / lsm::kBytesPerWastedStep;
  return deletion_count_ >= deletions || steps >= std::max(flush_steps, kLeastStepsPerFlush);
}

SealedMemtables ActiveMemtables::Seal(uint64_t limit_bytes) {
  SealedMemtables sealed{.write_times = std::exchange(write_times_, {}),
                         .last_sequence = views_.last_sequence()};
  for (auto& [family, slot] : slots_) {
    const uint64_t bytes = slot->empty() ? 0 : slot->memory_bytes();
    sealed.bytes_by_family[family] = bytes;
    if (bytes == 0) continue;
    sealed.by_family[family] = slot;
    Renew(family, slot, std::clamp(bytes, limit_bytes / slots_.size(), limit_bytes));
  }
  in_use_.clear();
  deletion_count_ = 0;
  return sealed;
}

}  // namespace updraft::engine
