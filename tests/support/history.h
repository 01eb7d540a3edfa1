// Runs a random history on a database and on an ordered map, and throws where they differ.

#ifndef UPDRAFT_TESTS_SUPPORT_HISTORY_H_
#define UPDRAFT_TESTS_SUPPORT_HISTORY_H_

#include <set>

#include "tests/support/test_db.h"

namespace updraft::test {

struct HistoryShape {
  uint64_t seed = 0;
  int keys = 6000;
  int hot_keys = 400;
  size_t mean_value_bytes = 500;
  int openings = 3;
  int steps_per_opening = 12'000;
  bool changes_budgets = false;  // Between openings.
  int steps_per_hot_set = 5000;
};

// What a history exercised, over all of its openings.
struct Coverage {
  uint64_t retained = 0;
  uint64_t promoted_by_compaction = 0;
  uint64_t promoted_by_flush = 0;
  uint64_t promoted_by_scan = 0;
  uint64_t complete_ranges = 0;
  uint64_t gets_from_promotion_cache = 0;
  uint64_t gets_from_record_cache = 0;
  uint64_t gets_from_slow_tier = 0;
  uint64_t compactions = 0;
  uint64_t sweeps_through = 0;
  uint64_t copies_checked = 0;
  std::set<int> levels;
};

// The database must be new and closed. The seed fixes the calls, but not the background's timing.
Coverage RunHistory(TestDb& db, const HistoryShape& shape);

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_HISTORY_H_
