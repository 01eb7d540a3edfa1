#ifndef UPDRAFT_BENCH_WORKLOAD_TRACE_H_
#define UPDRAFT_BENCH_WORKLOAD_TRACE_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "bench/workload/workload.h"
#include "src/trace/formats/trace_reader.h"

namespace updraft::bench {

inline constexpr uint64_t kReplayedQueriesMax = uint64_t{1} << 30;

struct ReplayOptions {
  trace::ReadingOptions reading;
  std::optional<uint64_t> value_bytes;  // Stands in for all sizes of the trace.
};

// Replays a trace, which it holds in memory. Every key is loaded, unless its first query is a read
// that missed. They go in the order of their hashes, so that a record's age says nothing about when
// or how often it is read. What was odd about the trace is added to `notes`.
absl::StatusOr<Workload> ReadTraceWorkload(const std::filesystem::path& path,
                                           const ReplayOptions& options,
                                           std::vector<std::string>& notes);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_TRACE_H_
