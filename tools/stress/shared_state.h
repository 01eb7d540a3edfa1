#ifndef UPDRAFT_TOOLS_STRESS_SHARED_STATE_H_
#define UPDRAFT_TOOLS_STRESS_SHARED_STATE_H_

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <span>

#include "tools/stress/expected.h"

namespace updraft::stress {

inline constexpr int kMaxThreads = 64;
inline constexpr uint32_t kMaxKeys = uint32_t{1} << 16;

// One thread's batch, noted before it is written, so that a kill leaves no doubt unnoted.
struct PendingBatch {
  enum class Stage : uint8_t { kNone, kWriting, kWritten };

  struct Change {
    int family;
    uint32_t key;
    Cell cell;
  };

  // Or null.
  Change* Find(int family, uint32_t key) {
    const auto is_it = [&](const Change& change) {
      return change.family == family && change.key == key;
    };
    Change* const found = std::find_if(changes.data(), changes.data() + count, is_it);
    return found == changes.data() + count ? nullptr : found;
  }

  std::atomic<Stage> stage;
  size_t count;
  std::array<Change, kFamilyCount * 2 * kKeysPerStripe> changes;  // At most one for each key.
};

struct Counts {
  std::atomic<uint64_t> operations;  // Calls whose result was checked. A scan is one.
  std::atomic<uint64_t> records;     // Values, and absences of one, that were compared.
  // From the statistics of each opening, as last seen.
  std::atomic<uint64_t> compactions;
  std::atomic<uint64_t> promotions;
  std::atomic<uint64_t> spills;
};

// It lies in memory that the supervisor shares with each worker process, and so outlives a kill.
// All zeros stand for an empty database.
struct SharedState {
  // Makes the batch's changes expected. It can be repeated after a kill.
  void Settle(PendingBatch& batch) {
    batch.stage = PendingBatch::Stage::kWritten;
    for (const PendingBatch::Change& change : std::span(batch.changes).first(batch.count)) {
      cells[change.family][change.key] = change.cell;
    }
    batch.stage = PendingBatch::Stage::kNone;
  }

  std::array<std::array<Cell, kMaxKeys>, kFamilyCount> cells;
  // Of the filtered family: the last version that a Get has found gone, which must stay so.
  std::array<std::atomic<uint64_t>, kMaxKeys> removed_versions;
  std::array<PendingBatch, kMaxThreads> pending;
  std::atomic<uint64_t> last_version;
  std::atomic<bool> is_working;  // The worker has recovered, and checked all keys.
  std::atomic<bool> must_close;
  Counts counts;
};

}  // namespace updraft::stress

#endif  // UPDRAFT_TOOLS_STRESS_SHARED_STATE_H_
