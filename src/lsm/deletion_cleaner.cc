#include "lsm/deletion_cleaner.h"

#include <algorithm>

namespace updraft::lsm {
namespace {

// An audit looks at every deletion, so it waits until this many are paid for.
constexpr uint64_t kAuditedPerVersion = 256;
constexpr uint64_t kAuditedPerNewDeletion = 8;
// Retiring rebuilds the index, so it waits for this share of them.
constexpr size_t kLeastRetiredFraction = 8;

// Calls `visit` with each table that may hold a record which `deletion` hides, while it says to.
template <typename Visit>
void ForEachUnclean(const Version& version, const RangeDeletion& deletion, const Visit& visit) {
  for (const std::shared_ptr<const Run>& run : version.runs()) {
    for (const Table& table : run->Overlapping(deletion.range)) {
      if (table.contents().clean_sequence < deletion.sequence && !visit(table)) return;
    }
  }
}

std::vector<Sequence> Retirable(const Version& version) {
  std::vector<Sequence> sequences;
  for (const RangeDeletion* deletion : version.deletions().All()) {
    bool is_needed = false;
    ForEachUnclean(version, *deletion, [&is_needed](const Table& /*table*/) {
      is_needed = true;
      return false;
    });
    if (!is_needed) sequences.push_back(deletion->sequence);
  }
  return sequences;
}

std::optional<Plan> Retiring(std::vector<Sequence> sequences) {
  if (sequences.empty()) return std::nullopt;
  return Plan{.discards = true, .retired_deletions = std::move(sequences)};
}

Claim ClaimOn(const Run& run, std::span<const Table> tables) {
  return {run.place.level, run.place.level, RangeOf(tables)};
}

}  // namespace

std::optional<Plan> PlanRetirement(const Version& version) { return Retiring(Retirable(version)); }

void DeletionCleaner::Look(const Version& version, Sequence oldest_snapshot,
                           uint64_t memory_limit_bytes) {
  const RangeDeletions& deletions = version.deletions();
  const Sequence horizon = std::min(oldest_snapshot, deletions.newest_sequence());
  if (horizon != horizon_ || in_sight_.size() > 2 * version.OfAll().tables) in_sight_.clear();
  horizon_ = horizon;

  const bool is_over_limit = deletions.memory_bytes() > memory_limit_bytes;
  if (!is_over_limit) to_purge_.clear();
  if (IsPurging(version)) return;
  const uint64_t new_versions = version.serial() - audited_serial_;
  const size_t new_deletions = deletions.size() - std::min(audited_count_, deletions.size());
  const bool is_paid_for =
      new_versions * kAuditedPerVersion + new_deletions * kAuditedPerNewDeletion >=
      deletions.size();
  const bool may_help = horizon_ != audited_horizon_ || (audit_found_work_ && new_versions > 0);
  if (is_paid_for || (is_over_limit && may_help)) Audit(version, is_over_limit);
}

void DeletionCleaner::Audit(const Version& version, bool is_over_limit) {
  const std::vector<const RangeDeletion*> all = version.deletions().All();
  to_purge_.clear();
  to_retire_ = Retirable(version);
  if (to_retire_.size() * kLeastRetiredFraction < all.size()) to_retire_.clear();
  if (is_over_limit && to_retire_.empty()) {
    std::vector<KeyRange> ranges;
    Sequence newest = 0;
    for (const RangeDeletion* deletion : std::span(all).first((all.size() + 1) / 2)) {
      if (deletion->sequence > horizon_) break;
      ranges.push_back(deletion->range);
      newest = deletion->sequence;
    }
    const KeyRanges joined(std::move(ranges));
    for (const KeyRange& range : joined.ranges()) {
      ForEachUnclean(version, {range, newest}, [this](const Table& table) {
        to_purge_.insert(table.facts().number);
        return true;
      });
    }
  }
  audited_serial_ = version.serial();
  audited_count_ = all.size();
  audited_horizon_ = horizon_;
  audit_found_work_ = !to_retire_.empty() || !to_purge_.empty();
}

bool DeletionCleaner::IsWhollyHidden(const Table& table, const RangeDeletions& deletions) {
  const TableFacts& facts = table.facts();
  if (facts.contents.max_sequence >= horizon_ || in_sight_.contains(facts.number)) return false;
  for (std::string_view key = table.smallest; key <= table.largest;) {
    const RangeDeletion* const newest = deletions.Newest(key, horizon_);
    if (newest == nullptr || newest->sequence < facts.contents.max_sequence) {
      in_sight_.insert(facts.number);
      return false;
    }
    key = newest->range.end;
  }
  return true;
}

std::optional<Plan> DeletionCleaner::PickFreeWork(const Version& version,
                                                  std::span<const Claim> taken) {
  for (const std::shared_ptr<const Run>& run : version.runs()) {
    const auto can_go = [&](const Table& table) {
      return IsWhollyHidden(table, version.deletions()) &&
             !ClaimOn(*run, {&table, 1}).ConflictsWith(taken);
    };
    const auto first = std::find_if(run->tables.begin(), run->tables.end(), can_go);
    if (first == run->tables.end()) continue;
    std::span<const Table> tables(first, std::find_if_not(first, run->tables.end(), can_go));
    // A running compaction may be about to write between two of them.
    if (ClaimOn(*run, tables).ConflictsWith(taken)) tables = tables.first(1);
    return Plan{.claim = ClaimOn(*run, tables),
                .inputs = {{run->place, {tables.begin(), tables.end()}}},
                .discards = true};
  }
  return Retiring(std::exchange(to_retire_, {}));
}

bool DeletionCleaner::IsPurging(const Version& version) const {
  if (to_purge_.empty()) return false;
  for (const std::shared_ptr<const Run>& run : version.runs()) {
    for (const Table& table : run->tables) {
      if (to_purge_.contains(table.facts().number)) return true;
    }
  }
  return false;
}

bool DeletionCleaner::WantsSweep(const Version& version) const {
  for (const std::shared_ptr<const Run>& run : version.RunsDownTo(0)) {
    for (const Table& table : run->tables) {
      if (to_purge_.contains(table.facts().number)) return true;
    }
  }
  return false;
}

std::optional<Plan> DeletionCleaner::PickPurge(const Version& version, std::span<const Claim> taken,
                                               Device device) const {
  if (to_purge_.empty()) return std::nullopt;
  for (const std::shared_ptr<const Run>& run : version.RunsBelow(0)) {
    for (const Table& table : run->tables) {
      if (table.facts().device != device || !to_purge_.contains(table.facts().number)) continue;
      if (ClaimOn(*run, {&table, 1}).ConflictsWith(taken)) continue;
      return PlanPush(version, run->place.level, {&table, 1}, run->place.level);
    }
  }
  return std::nullopt;
}

}  // namespace updraft::lsm
