#ifndef UPDRAFT_BENCH_WORKLOAD_TRACE_H_
#define UPDRAFT_BENCH_WORKLOAD_TRACE_H_

#include <absl/status/statusor.h>

#include <filesystem>

#include "bench/workload/workload.h"

namespace updraft::bench {

// Reads a trace of one key a line. Its keys are put in the order of their hashes, so that a
// record's age says nothing about when or how often it is read.
absl::StatusOr<Trace> ReadKeyTrace(const std::filesystem::path& path);

// Loads each key of the trace with 8,000 bytes, replays it, and scores the second half.
Workload MakeTraceWorkload(Trace trace, std::string name);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_TRACE_H_
