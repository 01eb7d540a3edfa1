#include "engine/scan_trail.h"

#include <algorithm>
#include <mutex>

#include "tier/promoter.h"
#include "tier/range_promotion.h"

namespace updraft::engine {
namespace {

constexpr size_t kMostRecordsOfShortScan = 256;
constexpr size_t kMostKeyBytesOfShortScan = size_t{64} << 10;

std::string_view ShownKey(const ShortScan& scan, size_t index) {
  const size_t begin = index == 0 ? 0 : scan.shown[index - 1].key_end;
  return std::string_view(scan.keys).substr(begin, scan.shown[index].key_end - begin);
}

bool NeedsSlowTier(const lsm::Version& version, const lsm::KeyRange& range) {
  const std::optional<lsm::Marks::Mark> mark = version.marks().At(range.begin);
  if (mark && range.end <= mark->end) return false;
  const lsm::Runs slow = version.RunsBelow(tier::kLastFastLevel);
  return std::any_of(slow.begin(), slow.end(),
                     [&range](const auto& run) { return !run->Overlapping(range).empty(); });
}

}  // namespace

void ScanListener::Hear(const ReadView& view, const ShortScan& scan) {
  if (is_closed_) return;  // So that readers cannot keep Close from the lock.
  const std::shared_lock lock(mutex_);
  if (is_closed_) return;
  const tier::FamilyState& family = *view.family;
  tier::FamilyHeat& heat = *family.heat;
  const bool was_slow = NeedsSlowTier(*view.version, scan.range);
  if (was_slow && tier::IsWorthPromoting(family, budget_, ShownKey(scan, 0)) &&
      tier::IsWorthPromoting(family, budget_, ShownKey(scan, scan.shown.size() / 2))) {
    const tier::RangeRequests::Limits limits = tier::RequestLimitsOf(budget_.sizing());
    if (heat.ranges.Add(scan.range, scan.record_bytes, limits)) on_promotion_due_();
  }
  // The sweep that this may pay for is noticed with RALT's next flush.
  if (!was_slow && !view.version->marks().empty())
    heat.level0_seeks += view.version->level0_run_count();
  const uint8_t reads =
      heat.hot_set.ralt.ReadsToCount(was_slow ? ralt::Source::kSlowTier : ralt::Source::kFastTier);
  for (size_t index = 0; index < scan.shown.size() && reads > 0; ++index) {
    heat.keys.RecordAccess(ShownKey(scan, index), scan.shown[index].value_bytes, {.reads = reads});
  }
}

void ScanListener::Close() {
  is_closed_ = true;
  const std::lock_guard lock(mutex_);
}

void ScanTrail::Begin(std::optional<std::string_view> origin, bool forward) {
  is_short_ = true;
  forward_ = forward;
  has_origin_ = origin.has_value();
  (forward ? scan_.range.begin : scan_.range.end) = origin.value_or("");
  scan_.keys.clear();
  scan_.shown.clear();
  scan_.record_bytes = 0;
}

void ScanTrail::NoteShown(std::string_view key, size_t value_bytes) {
  if (!is_short_) return;
  scan_.record_bytes += key.size() + value_bytes;
  is_short_ = scan_.shown.size() < kMostRecordsOfShortScan && scan_.record_bytes <= most_bytes_ &&
              scan_.keys.size() + key.size() <= kMostKeyBytesOfShortScan;
  if (!is_short_) return;
  scan_.shown.push_back(
      {static_cast<uint32_t>(scan_.keys.append(key).size()), static_cast<uint32_t>(value_bytes)});
}

void ScanTrail::End(std::optional<std::string_view> reach) {
  if (!std::exchange(is_short_, false) || scan_.shown.empty()) return;
  const std::string_view last = ShownKey(scan_, scan_.shown.size() - 1);
  if (forward_) {
    scan_.range.end = reach ? std::string(*reach) : lsm::KeyAfter(last);
  } else {
    scan_.range.begin = reach.value_or(last);
    if (!has_origin_) scan_.range.end = lsm::KeyAfter(ShownKey(scan_, 0));
  }
  listener_->Hear(view_, scan_);
}

}  // namespace updraft::engine
