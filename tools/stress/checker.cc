#include "tools/stress/checker.h"

#include <fmt/core.h>
#include <updraft/maintenance.h>

#include <cstdio>
#include <cstdlib>
#include <span>

#include "src/text/text.h"

namespace updraft::stress {

void Fail(std::string_view problem) {
  fmt::print(stderr, "updraft-stress: {}\n", Escape(problem));
  std::fflush(stderr);
  std::_Exit(1);
}

void MustBeSound(const Options& options) {
  const VerifyReport report = Must(Verify(options));
  if (!report.problems.empty()) Fail(report.problems.front());
}

Excerpt Checker::Take(int family, uint32_t first, uint32_t count) const {
  const std::span<const Cell> cells = std::span(state_.cells[family]).subspan(first, count);
  return {family, first, {cells.begin(), cells.end()}};
}

ReadOptions Checker::BoundsOf(const Excerpt& excerpt) const {
  return {.lower_bound = shape_.Key(excerpt.first), .upper_bound = shape_.Key(excerpt.end())};
}

void Checker::Check(int family, uint32_t key, const Cell& cell,
                    std::optional<std::string_view> value) const {
  state_.counts.records.fetch_add(1, std::memory_order_relaxed);
  if (shape_.Allows(family, key, cell, value)) return;
  Fail(fmt::format("key {} of the family {} is {}, and should be {} of version {} and {} merges",
                   key, kFamilyNames[family], value ? Quote(*value) : "missing",
                   cell.is_put ? "the put" : "the deletion", cell.version, cell.merges));
}

int64_t Checker::CheckPosition(const Iterator& iterator, const Excerpt& excerpt, int64_t key,
                               bool forward) const {
  Must(iterator.status());
  for (; key >= excerpt.first && key < excerpt.end(); key += forward ? 1 : -1) {
    const auto number = static_cast<uint32_t>(key);
    const bool is_there = iterator.Valid() && iterator.key() == shape_.Key(number);
    Check(excerpt.family, number, excerpt.cells[number - excerpt.first],
          is_there ? std::optional(iterator.value()) : std::nullopt);
    if (is_there) return key;
  }
  if (iterator.Valid()) Fail(fmt::format("a scan shows {} out of turn", Quote(iterator.key())));
  return key;
}

void Checker::CheckScan(Iterator& iterator, const Excerpt& excerpt, bool forward) const {
  forward ? iterator.SeekToFirst() : iterator.SeekToLast();
  int64_t key = forward ? excerpt.first : excerpt.end() - 1;
  while (true) {
    key = CheckPosition(iterator, excerpt, key, forward) + (forward ? 1 : -1);
    if (!iterator.Valid()) return;
    forward ? iterator.Next() : iterator.Prev();
  }
}

void Checker::CheckTurn(Iterator& iterator, const Excerpt& excerpt, uint32_t key,
                        bool forward) const {
  forward ? iterator.Seek(shape_.Key(key)) : iterator.SeekForPrev(shape_.Key(key));
  int64_t position = CheckPosition(iterator, excerpt, key, forward);
  for (const bool step_forward : {forward, !forward}) {
    if (!iterator.Valid()) return;
    step_forward ? iterator.Next() : iterator.Prev();
    position = CheckPosition(iterator, excerpt, position + (step_forward ? 1 : -1), step_forward);
  }
}

void Checker::SettlePending(DB& db) const {
  for (PendingBatch& batch : state_.pending) {
    if (batch.stage == PendingBatch::Stage::kNone) continue;
    bool is_written = true;
    for (const auto& [family, key, cell] : std::span(batch.changes).first(batch.count)) {
      const auto value = Must(db.Get(Must(db.GetFamily(kFamilyNames[family])), shape_.Key(key)));
      is_written = is_written && shape_.Allows(family, key, cell, value);
    }
    // If only a part of it was written, the check of everything fails.
    if (is_written || batch.stage == PendingBatch::Stage::kWritten) state_.Settle(batch);
    batch.stage = PendingBatch::Stage::kNone;
  }
}

void Checker::CheckEverything(DB& db) const {
  for (int family = 0; family < kFamilyCount; ++family) {
    Iterator iterator = db.NewIterator(Must(db.GetFamily(kFamilyNames[family])));
    CheckScan(iterator, Take(family, 0, shape_.key_count()), /*forward=*/true);
  }
}

}  // namespace updraft::stress
