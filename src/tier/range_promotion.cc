#include "tier/range_promotion.h"

#include <string>
#include <utility>

#include "lsm/merging_cursor.h"
#include "lsm/run_cursor.h"

namespace updraft::tier {
namespace {

// One read for each range and level, unless the range is long. Scans go on reading the slow tier
// until these are done, so they do not yield to other reads.
constexpr size_t kRangeReadBytes = size_t{256} << 10;

class RangePromotionRule final : public lsm::CompactionRule {
 public:
  RangePromotionRule(FamilyHeat& heat, RangePromotion& promotion, lsm::Survivors::Terms survival)
      : hot_set_(heat.hot_set),
        ranges_(std::move(promotion.ranges)),
        slow_runs_(std::move(promotion.slow_runs)),
        most_bytes_(promotion.most_bytes),
        newest_({.deeper = lsm::KeyRanges(),
                 .deletions = survival.deletions,
                 .merge_operator = survival.merge_operator}),
        survivors_(std::move(survival)),
        charge_(heat.memory) {}

  absl::Status Begin(lsm::Cursors& inputs) override {
    for (lsm::KeyRange& range : ranges_) {
      CopyStartOf(range);
      if (range.begin < range.end) change_.marked.push_back(std::move(range));
    }
    // After the level's own tables, whose record must stand where both have one sequence.
    inputs.push_back(NewCandidateCursor(copies_));
    return absl::OkStatus();
  }

  absl::Status Rewrite(lsm::KeyVersions& versions, lsm::RecordSink& sink) override {
    return survivors_.Reduce(versions, [&](const lsm::Record& record) {
      if (record.level == lsm::kInMemory) Count(record.key, record.value, promoted_);
      return sink.Add(record, {});
    });
  }

  lsm::MarkChange TakeMarkChange() override { return std::move(change_); }
  void Installed() override { hot_set_.promoted_by_scan.Add(promoted_); }
  lsm::Sequence PurgedSequence() const override { return survivors_.PurgedSequence(); }

 private:
  // Ends the range where the copies end.
  void CopyStartOf(lsm::KeyRange& range) {
    if (charge_.bytes() >= most_bytes_) return range.end.clear();
    lsm::Cursors cursors;
    for (const lsm::Run& run : slow_runs_) {
      cursors.push_back(lsm::NewRunCursor(run, lsm::Access::kPeek,
                                          {.end = range.end, .readahead_bytes = kRangeReadBytes}));
    }
    const std::unique_ptr<lsm::Cursor> slow = lsm::Merge(std::move(cursors));
    const size_t copies_before = copies_.size();
    lsm::KeyVersions versions(*slow);
    for (slow->Seek(range.begin); slow->Valid() && slow->record().key < range.end;) {
      versions.Begin();
      const auto copy = [this](const lsm::Record& record) { return Copy(record); };
      if (!newest_.Reduce(versions, copy).ok()) range.end = versions.key();
    }
    if (slow->status().ok()) return;
    // The error may have hidden the value beneath the last operands.
    copies_.resize(copies_before);
    range.end.clear();
  }

  absl::Status Copy(const lsm::Record& record) {
    const uint64_t bytes =
        charge_.bytes() + PromotionBytesOf(record.key.size() + record.value.size());
    if (record.kind != lsm::Kind::kPut || bytes > 2 * most_bytes_) return absl::CancelledError();
    charge_.Set(bytes);
    copies_.push_back(std::make_shared<const Candidate>(Candidate{
        std::string(record.key), std::string(record.value), record.sequence, record.sequence}));
    return absl::OkStatus();
  }

  HotSet& hot_set_;
  std::vector<lsm::KeyRange> ranges_;
  const std::vector<lsm::Run> slow_runs_;
  const uint64_t most_bytes_;
  lsm::Survivors newest_;  // Of the slow levels, for no snapshot.
  lsm::Survivors survivors_;

  base::MemoryCharge charge_;
  Candidates copies_;
  lsm::MarkChange change_;
  PathwayStats promoted_;
};

lsm::Plan PlanToComplete(const lsm::Version& version, lsm::KeyRange range) {
  lsm::Plan plan = lsm::PlanRewrite(version, kLastFastLevel, std::move(range));
  plan.claim.consulted_level = lsm::kBottomLevel;
  return plan;
}

}  // namespace

RangeRequests::Limits RequestLimitsOf(const Sizing& sizing) {
  return {.memory_bytes = sizing.mark_bytes / 2,
          .table_bytes = sizing.table_bytes[IndexOf(lsm::Device::kFast)],
          .taken_bytes = sizing.promotion_flush_bytes / 2};
}

std::optional<RangePromotion> PickRangePromotion(FamilyHeat& heat, const lsm::Version& version,
                                                 const Sizing& sizing,
                                                 std::span<const lsm::Claim> taken) {
  const auto is_free = [&](const lsm::KeyRange& hull) {
    return !PlanToComplete(version, hull).claim.ConflictsWith(taken);
  };
  std::vector<lsm::KeyRange> missing;
  while (missing.empty()) {
    const lsm::KeyRanges wanted(
        heat.ranges.Take(version.RunAt(kLastFastLevel), RequestLimitsOf(sizing), is_free));
    if (wanted.ranges().empty()) return std::nullopt;
    const lsm::KeyRange hull{wanted.ranges().front().begin, wanted.ranges().back().end};
    missing = wanted.Without(lsm::KeyRanges(version.marks().Within(hull))).ranges();
  }

  const lsm::KeyRange hull{missing.front().begin, missing.back().end};
  RangePromotion promotion{.plan = PlanToComplete(version, hull),
                           .ranges = std::move(missing),
                           .most_bytes = sizing.promotion_flush_bytes * 3 / 4};
  for (const std::shared_ptr<const lsm::Run>& run : version.RunsBelow(kLastFastLevel)) {
    const std::span<const lsm::Table> tables = run->Overlapping(hull);
    promotion.slow_runs.push_back({run->place, {tables.begin(), tables.end()}});
  }
  return promotion;
}

// Unmarking is always safe, so the plan needs no claim.
std::optional<lsm::Plan> PlanToDropEmptyMarks(const lsm::Version& version) {
  const lsm::Run* const level = version.RunAt(kLastFastLevel);
  std::vector<lsm::KeyRange> empty = version.marks().All();
  std::erase_if(empty, [level](const lsm::KeyRange& mark) {
    return level != nullptr && !level->Overlapping(mark).empty();
  });
  if (empty.empty()) return std::nullopt;
  return lsm::Plan{.discards = true, .unmarked = std::move(empty)};
}

std::unique_ptr<lsm::CompactionRule> NewRangePromotionRule(FamilyHeat& heat,
                                                           RangePromotion& promotion,
                                                           lsm::Survivors::Terms survival) {
  UPDRAFT_CHECK(survival.filter == nullptr);
  return std::make_unique<RangePromotionRule>(heat, promotion, std::move(survival));
}

}  // namespace updraft::tier
