// What to load and what to ask for. The defaults are the standard setup.

#ifndef UPDRAFT_BENCH_WORKLOAD_WORKLOAD_H_
#define UPDRAFT_BENCH_WORKLOAD_WORKLOAD_H_

#include <array>
#include <cstdint>
#include <memory>
#include <numeric>
#include <string>
#include <string_view>
#include <vector>

#include "bench/workload/distributions.h"

namespace updraft::bench {

enum class Operation : uint8_t {
  kRead,
  kUpdate,
  kInsert,
  kScan,
  kReadModifyWrite,
  // These two read kBatchRecords records: with one Get after another, and with one MultiGet.
  kGets,
  kMultiGet,
  // Only scripts have these.
  kMerge,
  kDelete,
  kDeleteRange,
  kScanBack,
};
inline constexpr size_t kOperationKinds = 11;
inline constexpr std::array<std::string_view, kOperationKinds> kOperationNames = {
    "read",      "update", "insert", "scan",         "read-modify-write", "gets",
    "multi-get", "merge",  "delete", "delete-range", "scan-back"};
inline constexpr size_t kBatchRecords = 32;

// One T for each kind of operation.
template <typename T>
struct PerOperation {
  T& operator[](Operation operation) { return values[static_cast<size_t>(operation)]; }
  const T& operator[](Operation operation) const { return values[static_cast<size_t>(operation)]; }

  std::array<T, kOperationKinds> values{};
};

enum class Distribution {
  kHotspot,
  kZipfian,
  kUniform,
  kYcsbZipfian,
  kLatest,
  kExponential,
  kSequential,
  kDynamic,
};
inline constexpr std::array<std::string_view, 8> kDistributionNames = {
    "hotspot", "zipfian",     "uniform",    "ycsb-zipfian",
    "latest",  "exponential", "sequential", "dynamic"};

inline constexpr uint64_t kRecordsMax = uint64_t{1} << 40;
inline constexpr uint64_t kOperationsMax = uint64_t{1} << 40;
inline constexpr uint64_t kThreadsMax = 1024;
inline constexpr uint64_t kKeyDigitsMax = 1000;
inline constexpr double kSecondsMax = 1e7;
// A value holds its version in 8 bytes, and needs as many again to be checked against.
inline constexpr uint64_t kValueBytesMin = 16;
inline constexpr uint64_t kValueBytesMax = uint64_t{16} << 20;

// A value is as long as `fields` draws from `field_bytes` together, and at least kValueBytesMin.
struct ValueShape {
  static ValueShape Fixed(uint64_t bytes) { return {1, {bytes, bytes}}; }

  uint64_t least_bytes() const { return fields * field_bytes.least; }
  uint64_t most_bytes() const { return fields * field_bytes.most; }

  uint64_t fields = 1;
  LengthRange field_bytes;
  bool is_chosen_by_writer = false;  // Then any length will do, and the rest only gives the mean.
};

class Script;

struct Workload {
  bool UpdatesRecords() const {
    using enum Operation;
    return weights[kUpdate] + weights[kReadModifyWrite] + weights[kMerge] + weights[kDelete] > 0;
  }

  bool OnlyDoes(Operation operation) const {
    return weights[operation] == std::reduce(weights.values.begin(), weights.values.end());
  }

  std::string name;

  // Records are numbered in the order in which they are written, so 0 is the oldest.
  uint64_t records = 2'200'000;
  ValueShape value = ValueShape::Fixed(1000);
  bool hashed_keys = true;
  uint64_t key_digits = 1;  // Shorter numbers are padded with zeros.

  uint64_t operations = 4'400'000;  // Zero: until `max_seconds`.
  double max_seconds = 0;           // Zero: no limit.
  double target_per_second = 0;     // Zero: as fast as possible.
  uint64_t threads = 16;
  uint64_t tickets_per_draw = 1;  // More keep the threads off one counter, but loosen the order.
  bool draws_ahead = false;       // Whether requests are made before the run, where they can be.
  uint64_t operations_per_timing = 1;  // Of single reads and writes.
  uint64_t seed = 1;
  double scored_share = 0.1;       // The last part of the operations, on which a run is scored.
  double timeline_seconds = 1;     // Between the moments of its timeline.
  bool scores_compaction = false;  // Whether a run lasts until the engine has settled.

  PerOperation<double> weights = {{1}};
  Distribution distribution = Distribution::kHotspot;
  double hot_record_share = 0.05;
  double hot_request_share = 0.95;
  bool scatter_hot_set = false;
  // This percentage of the exponential distribution's requests go to this share of the records.
  double exponential_percentile = 95;
  double exponential_record_share = 0.8571428571;
  LengthRange scan_records = {1, 1000};

  // When set, it supplies the keys, the sizes and the requests, and `weights` only say what occurs.
  std::shared_ptr<const Script> script;
  double speed = 0;         // Times the script's own. Zero: as fast as possible.
  bool is_prepared = true;  // Whether the records are loaded at all.
  // Not empty when the results are also wanted as YCSB prints them.
  std::vector<double> ycsb_percentiles;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_WORKLOAD_H_
