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

// Throws at any fault that tier::CheckVersionOrder finds in a closed database, whose options must
// name both file systems.
TreeSummary CheckLookupOrder(const Options& options);

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_ORDER_CHECKER_H_
