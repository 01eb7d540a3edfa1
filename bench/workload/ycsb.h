#ifndef UPDRAFT_BENCH_WORKLOAD_YCSB_H_
#define UPDRAFT_BENCH_WORKLOAD_YCSB_H_

#include <absl/status/statusor.h>

#include <string>
#include <vector>

#include "bench/workload/properties.h"
#include "bench/workload/workload.h"

namespace updraft::bench {

// YCSB's core workload with YCSB's defaults. The last property of a name wins. One that would
// change the result but is not supported is an error. Settings of YCSB's database bindings, whose
// names hold a dot, are ignored with a line in `notes`.
absl::StatusOr<Workload> MakeYcsbWorkload(const std::vector<Property>& properties,
                                          std::vector<std::string>& notes);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_WORKLOAD_YCSB_H_
