#ifndef UPDRAFT_TESTS_SUPPORT_SAMPLE_DB_H_
#define UPDRAFT_TESTS_SUPPORT_SAMPLE_DB_H_

#include <absl/status/statusor.h>

#include <map>
#include <string>

#include "tests/support/test_db.h"

namespace updraft::test {

// By family name.
using FamilyContents = std::map<std::string, Contents>;

// Returns the first error, or else all that the database holds.
absl::StatusOr<FamilyContents> TryScanAll(DB& db);

// Leaves a small database open that has files of every kind. Its tables on both tiers hold old
// versions, copies, deletions and operands; it has range deletions, and writes only in the log.
void OpenSample(TestDb& db);

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_SAMPLE_DB_H_
