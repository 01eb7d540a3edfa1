#ifndef UPDRAFT_BENCH_WORKLOAD_MIXGRAPH_FLAGS_H_
#define UPDRAFT_BENCH_WORKLOAD_MIXGRAPH_FLAGS_H_

#include <absl/status/statusor.h>

#include <span>
#include <string>
#include <vector>

#include "bench/workload/workload.h"

namespace updraft::bench {

// `words` are db_bench's flags. Those that do not shape the workload are ignored, with a note.
absl::StatusOr<Workload> MakeMixgraphWorkload(std::span<const std::string> words,
                                              std::vector<std::string>& notes);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_MIXGRAPH_FLAGS_H_
