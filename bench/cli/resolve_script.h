#ifndef UPDRAFT_BENCH_CLI_RESOLVE_SCRIPT_H_
#define UPDRAFT_BENCH_CLI_RESOLVE_SCRIPT_H_

#include <absl/status/statusor.h>

#include <string>
#include <vector>

#include "bench/cli/flags.h"
#include "bench/workload/workload.h"

namespace updraft::bench {

// Whether the flags name a trace, a model, a preset or mixgraph.
bool AsksForScript(const Flags& flags);
absl::StatusOr<Workload> ResolveScript(const Flags& flags, std::vector<std::string>& notes);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_CLI_RESOLVE_SCRIPT_H_
