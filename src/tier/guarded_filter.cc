#include "tier/guarded_filter.h"

#include <updraft/write_batch.h>

#include "lsm/run_search.h"
#include "tier/sizing.h"

namespace updraft::tier {

using Decision = CompactionFilter::Decision;

void GuardedFilter::Begin() {
  hold_.emplace(family_.fence, range_);
  if (reaches_slow_tier_) {
    const std::lock_guard lock(family_.heat->flush_mutex);
    family_.heat->cache.BeginDemotion(range_, /*max_sequence=*/0);
  }
  write_times_ = support_.manifest->Header().write_times;
  now_millis_ = support_.clock.WallMillis();
}

bool GuardedFilter::MayBeOnFastTier(std::string_view key) {
  const std::shared_ptr<const lsm::Version> version = family_.current();
  lsm::KeyLookup lookup(key, lsm::kMaxSequence, /*floor=*/0, new_value_);
  lsm::Search(version->RunsDownTo(kLastFastLevel), lookup, lsm::Access::kPeek);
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
  if (reaches_slow_tier_ && put.level > kLastFastLevel && MayBeOnFastTier(put.key)) return put;
  const Decision decision = Decide(put);
  if (decision == Decision::kKeep) return put;
  lsm::Record changed = put;
  changed.is_copy = false;
  changed.kind = decision == Decision::kRemove ? lsm::Kind::kDelete : lsm::Kind::kPut;
  changed.value = decision == Decision::kRemove ? std::string_view() : new_value_;
  return changed;
}

}  // namespace updraft::tier
