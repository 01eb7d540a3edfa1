// Shorthands for tests of merges, filters, families and placement.

#ifndef UPDRAFT_TESTS_SUPPORT_FEATURES_H_
#define UPDRAFT_TESTS_SUPPORT_FEATURES_H_

#include "tests/support/test_db.h"

namespace updraft::test {

using Code = absl::StatusCode;
using Decision = CompactionFilter::Decision;
using Place = KeyLocation::Place;

// The values and operands of AddUint64Operator.
std::string Counter(uint64_t count);
uint64_t CountOf(std::string_view counter);

using FilterFunction = std::function<Decision(const CompactionFilter::Record&, std::string&)>;
std::shared_ptr<const CompactionFilter> FilterBy(FilterFunction decide);

// Scan, Load and ExpectLoaded, for any family.
Contents ScanFamily(DB& db, Family family, const ReadOptions& options = {});
void LoadFamily(DB& db, Family family, int begin, int end, int version = 0);
void ExpectFamilyLoaded(DB& db, Family family, int begin, int end, int version = 0);

FamilyStats StatsOfFamily(const DB& db, std::string_view name = kDefaultFamilyName);

// Throws if the key is missing.
KeyLocation LocationOf(DB& db, std::string_view key);

// Gets every `stride`th of the kLoadedKeys keys, often enough for them to be promoted.
inline constexpr int kHotStride = 40;
void HeatKeys(DB& db, const ReadOptions& options = {}, int stride = kHotStride);

// Leaves no write in memory and no background work due.
void Settle(DB& db);

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_FEATURES_H_
