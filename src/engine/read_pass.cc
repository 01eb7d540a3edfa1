#include "engine/read_pass.h"

#include <algorithm>
#include <memory>
#include <vector>

#include "lsm/run_search.h"
#include "tier/promoter.h"
#include "tier/sizing.h"

namespace updraft::engine {

ReadPass::ReadPass(Views::Loan& loan, Manner manner, base::ReadPool& pool)
    : loan_(loan),
      view_(loan.view()),
      version_serial_(view_->version->serial()),
      manner_(manner),
      pool_(pool) {
  const lsm::Version& version = *view_->version;
  manner_.leaves_heat = manner.leaves_heat && tier::TracksHeat(family(), version);

  lsm::Sequence newest = version.deletions().newest_sequence();
  for (const lsm::Memtable* memtable : view_->memtables()) {
    if (memtable != nullptr) newest = std::max(newest, memtable->newest_deletion());
  }
  deletions_ = {std::min(newest, sequence()), version.retired_sequence()};
}

lsm::Sequence ReadPass::FloorOf(std::string_view key) const {
  for (const lsm::Memtable* memtable : view_->memtables()) {
    if (memtable == nullptr) continue;
    const std::shared_ptr<const lsm::RangeDeletions> deletions = memtable->Deletions();
    const lsm::Sequence floor = deletions == nullptr ? 0 : deletions->FloorOf(key, sequence());
    if (floor != 0) return floor;
  }
  return view_->version->deletions().FloorOf(key, sequence());
}

void ReadPass::Search(std::span<KeyRead> reads) {
  bool is_done = true;
  for (KeyRead& read : reads) {
    SearchMemory(read);
    is_done = is_done && read.lookup.done();
  }
  if (!is_done) SearchTables(reads);
}

void ReadPass::SearchMemory(KeyRead& read) const {
  lsm::KeyLookup& lookup = read.lookup;
  const base::EpochGuard guard;  // One for all of the rings.
  family().records.Prefetch(lookup, guard);
  for (const lsm::Memtable* memtable : view_->memtables()) {
    if (memtable != nullptr && !lookup.done()) memtable->Search(lookup);
  }
  if (lookup.done() || !manner_.tries_record_cache) return;
  read.is_from_record_cache = family().records.Search(lookup, deletions_, manner_.fills_cache);
  read.operands_above_slow_tier = lookup.operands().size();
}

void ReadPass::SearchTables(std::span<KeyRead> reads) {
  const lsm::Version& version = *view_->version;
  if (family().heat == nullptr) return SearchRuns(version.runs(), reads);

  SearchRuns(version.RunsDownTo(tier::kLastFastLevel), reads);
  bool is_done = true;
  for (KeyRead& read : reads) {
    if (!read.lookup.done()) family().heat->cache.Search(read.lookup);
    read.operands_above_slow_tier = read.lookup.operands().size();
    is_done = is_done && read.lookup.done();
  }
  if (is_done) return;

  const lsm::Runs below = version.RunsBelow(tier::kLastFastLevel);
  const std::vector<std::shared_ptr<const lsm::Run>> slow_runs(below.begin(), below.end());
  view_ = &view_without_tables_.emplace(ReadView{view_->family, view_->active});
  loan_.Return();
  SearchRuns(slow_runs, reads);
}

void ReadPass::SearchRuns(lsm::Runs runs, std::span<KeyRead> reads) {
  const lsm::Access access = manner_.fills_cache ? lsm::Access::kQuery : lsm::Access::kPeek;
  if (reads.size() == 1) return lsm::Search(runs, reads.front().lookup, access);
  std::vector<lsm::KeyLookup*> lookups;
  for (KeyRead& read : reads) {
    if (!read.lookup.done()) lookups.push_back(&read.lookup);
  }
  lsm::SearchTogether(runs, lookups, access, pool_);
}

}  // namespace updraft::engine
