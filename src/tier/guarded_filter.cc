#include "tier/guarded_filter.h"

#include <updraft/write_batch.h>

#include "lsm/run_search.h"
#include "tier/sizing.h"

namespace updraft::tier {

using Decision = CompactionFilter::Decision;

void GuardedFilter::Begin() {
  hold_.emplace(family_.fence, range_);
  if (may_meet_copies_) {
    const std::lock_guard lock(family_.heat->flush_mutex);
    if (reaches_slow_tier_) family_.heat->cache.BeginDemotion(range_, /*max_sequence=*/0);
  }
  write_times_ = support_.manifest->Header().write_times;
  now_millis_ = support_.clock.WallMillis();
}

bool GuardedFilter::MayLieAbove(const lsm::Record& put) {
  const bool may_have_copy = put.is_copy || (reaches_slow_tier_ && put.level > kLastFastLevel);
  if (!may_have_copy && !family_.may_have_operands) return false;
  const Present present = family_.present();
  for (const std::shared_ptr<const lsm::Memtable>& memtable : present.memtables) {
    if (memtable != nullptr && memtable->Contains(put.key)) return true;
  }
  const lsm::Runs runs = family_.may_have_operands ? lsm::Runs(present.version->runs())
                                                   : present.version->RunsDownTo(kLastFastLevel);
  // An input level counts too: the output level's tables may reach past its inputs.
  const auto is_above = [&](const auto& run) {
    return run->place.level < put.level || run->place < top_;
  };
  lsm::KeyLookup lookup(put.key, lsm::kMaxSequence, /*floor=*/0, new_value_);
  lsm::Search({runs.begin(), std::partition_point(runs.begin(), runs.end(), is_above)}, lookup,
              lsm::Access::kPeek);
  return lookup.first().has_value() || !lookup.status().ok();
}

Decision GuardedFilter::Decide(const lsm::Record& put) {
  const std::chrono::milliseconds age(write_times_.AgeMillis(put.sequence, now_millis_));
  Decision decision = Decision::kKeep;
  new_value_.clear();
  absl::Status status = base::CallUserCode([&] {
    decision = family_.options.compaction_filter->Decide({put.key, put.value, age}, new_value_);
  });
  if (decision == Decision::kReplace && new_value_.size() > kMaxValueBytes) {
    status = absl::InvalidArgumentError("its new value is over the limit");
  }
  if (status.ok()) return decision;
  if (!std::exchange(has_warned_, true)) {
    support_.logger.Log(LogLevel::kWarning, "a compaction filter failed, so the record stays: {}",
                        std::string(status.message()));
  }
  return Decision::kKeep;
}

lsm::Record GuardedFilter::Judge(const lsm::Record& put) {
  if (MayLieAbove(put)) return put;
  const Decision decision = Decide(put);
  if (decision == Decision::kKeep) return put;
  family_.records.Forget(put.key);
  lsm::Record changed = put;
  changed.is_copy = false;
  changed.kind = decision == Decision::kRemove ? lsm::Kind::kDelete : lsm::Kind::kPut;
  changed.value = decision == Decision::kRemove ? std::string_view() : new_value_;
  return changed;
}

}  // namespace updraft::tier
