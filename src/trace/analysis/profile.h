#ifndef UPDRAFT_SRC_TRACE_ANALYSIS_PROFILE_H_
#define UPDRAFT_SRC_TRACE_ANALYSIS_PROFILE_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <vector>

#include "trace/analysis/distribution.h"
#include "trace/analysis/key_table.h"
#include "trace/analysis/read_ages.h"
#include "trace/analysis/timeline.h"
#include "trace/formats/trace_reader.h"

namespace updraft::trace {

// What a value is taken to have where a trace tells no size at all.
inline constexpr uint64_t kAssumedValueBytes = 8000;

struct ProfileOptions {
  // Once the keys would take more, only a sample of them is followed.
  uint64_t memory_bytes = uint64_t{2} << 30;
  std::optional<uint64_t> value_bytes;  // Where the trace does not tell. By default, its mean.
  std::optional<uint64_t> data_bytes;   // By default, what the trace tells or touches.
};

struct KeyProfile {
  static constexpr uint32_t kUnknownBytes = std::numeric_limits<uint32_t>::max();

  uint64_t accesses = 0;
  uint64_t last_query = 0;
  // The bytes that all queries had read or written, just after this key last was.
  uint64_t read_mark = ReadAges::kNever;
  uint64_t write_mark = ReadAges::kNever;
  uint32_t value_bytes = kUnknownBytes;
  uint16_t key_bytes = 0;
  uint16_t types = 0;  // A bit for each QueryType.
};

// One of some evenly chosen queries.
struct QueryPoint {
  uint64_t time = 0;
  KeyId key = 0;
  uint32_t draw = 0;  // Its low bits say how long it stays among them.
};

// All that one pass over a trace gathers. Only `keys` and what goes with it grow with the trace.
struct Profile {
  // The unit of all times here, or nothing if they count queries.
  std::optional<double> seconds_per_time() const {
    if (time_step_micros == 0) return std::nullopt;
    return static_cast<double>(time_step_micros) / 1e6;
  }

  TraceInfo info;
  uint64_t time_step_micros = 0;

  // Of all queries.
  uint64_t queries = 0;
  std::map<uint64_t, CountsByType> by_family;
  CountsByType by_type = {};
  uint64_t missed_reads = 0;
  Timeline timeline;
  Distribution key_bytes;
  Distribution value_bytes;  // Read or written.
  Distribution scan_lengths;

  // Of the keys in the sample. Weights make up for the others.
  KeyTable keys;
  base::PagedVector<KeyProfile> by_key;
  std::vector<KeyId> key_order;
  Distribution reuse_gaps;  // The queries from one of a key to its next.
  std::vector<QueryPoint> points;
  HotAndSunk hot_and_sunk;

  uint64_t touched_bytes = 0;  // The keys and values that it touches.
  uint64_t data_bytes = 0;
};

absl::StatusOr<Profile> TakeProfile(TraceReader& reader, const ProfileOptions& options);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_ANALYSIS_PROFILE_H_
