#include "lsm/version.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace updraft::lsm {
namespace {

constexpr uint64_t kMemoryBytesPerTable = 1024;
constexpr uint64_t kCopiesOfKeys = 4;

// The tables to remove are neighbours in their run.
void Remove(const std::vector<Table>& doomed, Run& run) {
  const size_t first = run.FirstReaching(doomed.front().largest);
  UPDRAFT_CHECK(first + doomed.size() <= run.tables.size());
  for (size_t i = 0; i < doomed.size(); ++i) {
    UPDRAFT_CHECK(run.tables[first + i].file == doomed[i].file);
  }
  const auto begin = run.tables.begin() + static_cast<ptrdiff_t>(first);
  run.tables.erase(begin, begin + std::ssize(doomed));
}

// The tables to add all fall in one gap of the run.
void Add(const std::vector<Table>& fresh, Run& run) {
  const size_t first = run.FirstReaching(fresh.front().smallest);
  run.tables.insert(run.tables.begin() + static_cast<ptrdiff_t>(first), fresh.begin(), fresh.end());
  const size_t end = std::min(first + fresh.size() + 1, run.tables.size());
  for (size_t i = std::max<size_t>(first, 1); i < end; ++i) {
    UPDRAFT_CHECK(run.tables[i - 1].largest < run.tables[i].smallest);
  }
}

// Whether the tables to add are only what is left of some that the edit removes.
bool AreRemnants(const Run& added, const Edit& edit) {
  const auto is_removed = [&](const Table& table) {
    return std::ranges::any_of(edit.removed, [&](const Run& part) {
      return part.place == added.place &&
             std::ranges::count(part.tables, table.file, &Table::file) > 0;
    });
  };
  return std::ranges::all_of(added.tables, is_removed);
}

}  // namespace

Version::Totals& Version::Totals::operator+=(const Totals& other) {
  tables += other.tables;
  file_bytes += other.file_bytes;
  record_bytes += other.record_bytes;
  weight += other.weight;
  records += other.records;
  deletions += other.deletions;
  max_sequence = std::max(max_sequence, other.max_sequence);
  return *this;
}

std::shared_ptr<const Version> Version::Apply(const Edit& edit) const {
  std::map<RunId, std::shared_ptr<const Run>> runs;
  for (const std::shared_ptr<const Run>& run : runs_) {
    runs[run->place] = run;
  }
  std::map<RunId, std::shared_ptr<Run>> copies;
  const auto writable = [&](RunId place) -> Run& {
    std::shared_ptr<Run>& copy = copies[place];
    if (copy == nullptr) {
      std::shared_ptr<const Run>& shared = runs[place];
      copy = std::make_shared<Run>(shared == nullptr ? Run{place} : *shared);
      copy->finder = {};
      shared = copy;
    }
    return *copy;
  };
  for (const Run& part : edit.removed) {
    Remove(part.tables, writable(part.place));
  }
  for (const Run& part : edit.added) {
    Run& run = writable(part.place);
    if (run.sieve == nullptr || !AreRemnants(part, edit)) {
      run.sieve = run.tables.empty() ? part.sieve : nullptr;
    }
    Add(part.tables, run);
  }
  for (const auto& [place, run] : copies) {
    run->finder = TableFinder(run->tables);
  }

  auto next = std::make_shared<Version>();
  for (const auto& [place, run] : runs) {
    if (!run->tables.empty()) next->runs_.push_back(run);
  }
  next->deletions_ = deletions_.Without(edit.retired_deletions).With(edit.added_deletions);
  const Sequence retired = edit.retired_deletions.empty() ? 0 : edit.retired_deletions.back();
  next->retired_sequence_ = std::max(retired_sequence_, retired);
  next->flushed_sequence_ = std::max(flushed_sequence_, edit.flushed_sequence);
  next->marks_ = marks_.With(edit.marks);
  next->serial_ = serial_ + 1;
  next->Count();
  return next;
}

void Version::Count() {
  for (const std::shared_ptr<const Run>& run : runs_) {
    if (run->place.level == 0) ++level0_run_count_;
    for (const Table& table : run->tables) {
      const TableFacts& facts = table.facts();
      const TableContents& contents = facts.contents;
      const Totals totals{1,
                          facts.file_bytes,
                          contents.record_bytes,
                          contents.weight,
                          contents.records,
                          contents.deletions,
                          contents.max_sequence};
      if (facts.device == Device::kSlow) slow_bytes_by_level_[run->place.level] += facts.file_bytes;
      table_memory_bytes_ +=
          kMemoryBytesPerTable + kCopiesOfKeys * (table.smallest.size() + table.largest.size());
      by_level_[run->place.level] += totals;
      by_device_[IndexOf(facts.device)] += totals;
    }
  }
}

uint64_t Version::SlowBytesDownTo(int level) const {
  const auto first = slow_bytes_by_level_.begin();
  return std::accumulate(first, first + level + 1, uint64_t{0});
}

Runs Version::RunsDownTo(int level) const {
  const auto is_included = [level](const auto& run) { return run->place.level <= level; };
  return {runs_.begin(), std::partition_point(runs_.begin(), runs_.end(), is_included)};
}

const Run* Version::RunAt(int level) const {
  UPDRAFT_CHECK(level > 0);
  for (size_t i = level0_run_count_; i < runs_.size(); ++i) {
    if (runs_[i]->place.level == level) return runs_[i].get();
  }
  return nullptr;
}

Version::Totals Version::OfLevels(int first, int last) const {
  Totals totals;
  for (int level = first; level <= last; ++level) {
    totals += by_level_[level];
  }
  return totals;
}

}  // namespace updraft::lsm
