// The policy that a trial picks for each kind of reads.

#include "policy/trial.h"

#include <catch2/catch.hpp>
#include <cstdint>

#include "base/hash.h"
#include "tests/support/data.h"

namespace updraft::test {
namespace {

class TrialOfReads {
 public:
  static constexpr int kRecords = 40'000;
  static constexpr int kHotRecords = 2000;
  static constexpr int kRecordsPerPeriod = 4000;
  static constexpr uint64_t kBytes = 1000;

  void Read(int key) { trial.Note({base::Hash({}, key), kBytes, reads++ / kRecordsPerPeriod}); }

  void ReadHotspot(int first, int reads_per_record) {
    for (int count = reads_per_record * kHotRecords; count > 0; --count) {
      Read(random.OneIn(20) ? random.Below(kRecords) : first + random.Below(kHotRecords));
    }
  }

  const policy::Policy& chosen() const { return policy::kPolicies[trial.verdict().policy]; }

  policy::Trial trial{{.hot_bytes = kRecordsPerPeriod * kBytes * 2 / 3,
                       .data_bytes = kRecords * kBytes,
                       .most_keys = 4000},
                      {}};
  Random random{1};
  double reads = 0;
};

TEST_CASE_METHOD(TrialOfReads, "a new hotspot is admitted at once, and a settled one is guarded") {
  ReadHotspot(0, 2);
  CHECK(chosen().is_eager());
  CHECK(!trial.verdict().is_calm);
  ReadHotspot(0, 30);
  CHECK(!chosen().is_eager());
  CHECK(chosen().has_long_memory());
  CHECK((trial.verdict().is_steady && trial.verdict().is_calm));
  CHECK(trial.most_sampled_hash() < ~uint64_t{0});

  ReadHotspot(kRecords / 2, 2);
  CHECK(chosen().is_eager());
  CHECK(!chosen().has_long_memory());
  CHECK(!trial.verdict().rests);
}

TEST_CASE_METHOD(TrialOfReads, "it rests through a scan or uniform reads, and wakes after them") {
  ReadHotspot(0, 4);
  const bool is_scan = GENERATE(false, true);
  int restless_reads = 0;
  for (int key = kHotRecords; key < kRecords; ++key) {
    Read(is_scan ? key : random.Below(kRecords));
    if (!trial.verdict().rests) ++restless_reads;
  }
  CHECK(restless_reads < kRecords / 10);
  ReadHotspot(0, 1);
  CHECK(!trial.verdict().rests);
}

TEST_CASE_METHOD(TrialOfReads, "it does not rest where the data fits") {
  trial.Resize(
      {.hot_bytes = kHotRecords * kBytes, .data_bytes = kHotRecords * kBytes, .most_keys = 4000});
  int resting_reads = 0;
  for (int count = 0; count < kRecords; ++count) {
    Read(random.Below(kHotRecords));
    if (trial.verdict().rests) ++resting_reads;
  }
  CHECK(resting_reads == 0);
}

TEST_CASE_METHOD(TrialOfReads, "what it recalls keeps it from starting over") {
  for (int key = 0; key < kHotRecords; ++key) {
    trial.Recall({base::Hash({}, key), kBytes, 0}, /*score=*/10, /*is_hot=*/true);
  }
  ReadHotspot(0, 2);
  CHECK(!chosen().is_eager());
}

}  // namespace
}  // namespace updraft::test
