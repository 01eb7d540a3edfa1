// Values that prove themselves, and the knowledge of which versions a read may return.

#ifndef UPDRAFT_BENCH_WORKLOAD_VALUES_H_
#define UPDRAFT_BENCH_WORKLOAD_VALUES_H_

#include <absl/status/status.h>

#include <atomic>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "bench/workload/workload.h"

namespace updraft::bench {

// Every byte of a value, and its length, follow from the key and a version. Thread-safe.
//   | version xor a hash of the key:8 | noise seeded by both... |
// Where the writer chooses the length, that seeds the noise too, and a value below kValueBytesMin
// always has version 0.
class ValueCodec {
 public:
  explicit ValueCodec(const ValueShape& shape) : shape_(shape), field_bytes_(shape.field_bytes) {}

  // Overwrites `value`, reusing its memory. `chosen_bytes` count only if the writer chooses.
  void Write(std::string_view key, uint64_t version, std::string& value,
             size_t chosen_bytes = 0) const;
  // DataLoss unless `value` is what Write gives for this key and `oldest_version` or a later one.
  absl::Status Check(std::string_view key, std::string_view value, uint64_t oldest_version) const;

 private:
  size_t DrawLength(Random& random, size_t chosen_bytes) const;

  ValueShape shape_;
  LengthChooser field_bytes_;
};

// Detects stale reads without ordering the writers. Thread-safe and lock-free.
//
// Overlapping updates of one record may take effect in either order. But an update that began
// while no other was in flight comes after every lower version, so once it has finished, no read
// may return one of those.
class VersionLedger {
 public:
  struct Update {
    uint64_t version = 0;
    bool began_alone = false;
  };

  // Watches the first `records` records, up to kRecordsWatchedMax. The load writes version 0, and
  // a run's versions exceed those of all `earlier_runs` on the same data.
  VersionLedger(uint64_t records, uint64_t earlier_runs);

  Update BeginUpdate(uint64_t record);
  void FinishUpdate(uint64_t record, const Update& update);
  // Call it before the read begins.
  uint64_t OldestAllowed(uint64_t record) const {
    return record < entries_.size() ? entries_[record].oldest_allowed.load() : 0;
  }

 private:
  static constexpr uint64_t kRecordsWatchedMax = uint64_t{1} << 24;
  static constexpr uint64_t kOneBegun = 2 * kThreadsMax;

  struct Entry {
    std::atomic<uint64_t> updates;  // Those begun times kOneBegun, plus those in flight.
    std::atomic<uint64_t> oldest_allowed;
  };

  uint64_t first_version_;
  std::vector<Entry> entries_;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_VALUES_H_
