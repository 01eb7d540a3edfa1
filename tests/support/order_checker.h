#ifndef UPDRAFT_TESTS_SUPPORT_ORDER_CHECKER_H_
#define UPDRAFT_TESTS_SUPPORT_ORDER_CHECKER_H_

#include <updraft/options.h>

#include <set>

namespace updraft::test {

struct TreeSummary {
  std::set<int> levels;  // Those that hold a table.
  uint64_t records = 0;
  uint64_t copies = 0;
};

// Reads every table of a closed database, whose options must name both file systems. Throws unless
//  - each key's sequence numbers never increase in lookup order,
//  - each copy is on the fast tier, and has its original beneath it on the slow one, unless a
//    range deletion hides it, and
//  - no operand exists twice.
TreeSummary CheckLookupOrder(const Options& options);

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_ORDER_CHECKER_H_
