#include "tier/order_check.h"

#include <fmt/core.h>

#include <memory>
#include <optional>
#include <string>

#include "base/status.h"
#include "lsm/run_cursor.h"
#include "tier/sizing.h"

namespace updraft::tier {
namespace {

struct StoredVersion {
  static StoredVersion Of(const lsm::Record& record, bool may_round) {
    return {record.sequence, record.kind, record.is_copy, record.level,
            may_round ? 0 : base::Hash(record.value)};
  }

  lsm::Sequence sequence;
  lsm::Kind kind;
  bool is_copy;
  int level;
  uint64_t value_hash;
};

// Null if all is well with two neighbours in lookup order. A real record may repeat a sequence: a
// merged or filtered value takes that of what it replaces.
const char* FaultBetween(const StoredVersion& upper, const std::optional<StoredVersion>& lower,
                         lsm::Sequence floor) {
  if (lower && lower->sequence > upper.sequence) return "an older version comes first";
  const bool repeats = lower && lower->sequence == upper.sequence;
  if (repeats && upper.kind == lsm::Kind::kOperand) return "an operand would count twice";
  if (!upper.is_copy) return nullptr;
  if (upper.level > kLastFastLevel) return "a copy is in a slow level";
  if (upper.sequence < floor) return nullptr;
  if (!repeats) return "a copy has no original";
  if (lower->kind != lsm::Kind::kOperand && lower->value_hash != upper.value_hash) {
    return "a copy differs from its original";
  }
  if (!lower->is_copy && lower->level <= kLastFastLevel) return "a fast record was copied";
  return nullptr;
}

// Is shown a marked key's versions in lookup order, for as long as `is_open` stays set.
bool ShowsThroughMark(const lsm::Record& record, lsm::Sequence floor, bool& is_open) {
  if (record.level < kLastFastLevel) return false;
  const bool is_slow = record.level > kLastFastLevel;
  is_open = !is_slow && record.kind == lsm::Kind::kOperand;
  return is_slow && record.kind != lsm::Kind::kDelete && record.sequence >= floor;
}

// Nothing once all are at their ends.
absl::StatusOr<std::optional<std::string>> LeastKey(const lsm::Cursors& cursors) {
  std::optional<std::string_view> least;
  for (const std::unique_ptr<lsm::Cursor>& cursor : cursors) {
    UPDRAFT_RETURN_IF_ERROR(cursor->status());
    if (cursor->Valid() && (!least || cursor->record().key < *least)) least = cursor->record().key;
  }
  return std::optional<std::string>(least);
}

}  // namespace

absl::StatusOr<uint64_t> CheckVersionOrder(const lsm::Version& version, bool may_round,
                                           const OnOrderFault& on_fault) {
  lsm::Cursors cursors;
  for (const std::shared_ptr<const lsm::Run>& run : version.runs()) {
    cursors.push_back(lsm::NewRunCursor(*run, lsm::Access::kBulk));
    cursors.back()->Seek({});
  }
  uint64_t copies = 0;
  while (true) {
    UPDRAFT_ASSIGN_OR_RETURN(const std::optional<std::string> key, LeastKey(cursors));
    if (!key) return copies;
    const lsm::Sequence floor = version.deletions().FloorOf(*key, lsm::kMaxSequence);
    std::optional<StoredVersion> upper;
    bool needs_fast_version = version.marks().At(*key).has_value();
    const auto step_to = [&](const std::optional<StoredVersion>& lower) {
      const char* const fault = upper ? FaultBetween(*upper, lower, floor) : nullptr;
      if (fault != nullptr) on_fault(*key, fmt::format("{}, in level {}", fault, upper->level));
      upper = lower;
    };
    for (const std::unique_ptr<lsm::Cursor>& cursor : cursors) {
      for (; cursor->Valid() && cursor->record().key == *key; cursor->Next()) {
        step_to(StoredVersion::Of(cursor->record(), may_round));
        if (cursor->record().is_copy) ++copies;
        if (needs_fast_version && ShowsThroughMark(cursor->record(), floor, needs_fast_version)) {
          on_fault(*key, "it is in a complete range, and yet only on the slow tier");
        }
      }
    }
    step_to(std::nullopt);
  }
}

}  // namespace updraft::tier
