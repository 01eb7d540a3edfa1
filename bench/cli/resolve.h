#ifndef UPDRAFT_BENCH_CLI_RESOLVE_H_
#define UPDRAFT_BENCH_CLI_RESOLVE_H_

#include <absl/status/statusor.h>

#include <string>
#include <vector>

#include "bench/cli/flags.h"
#include "bench/driver/setup.h"

namespace updraft::bench {

// Checks the flags, reads the files that they name, and fills in the defaults. Adds to `notes`
// what the user should know but that is no error.
absl::StatusOr<Setup> ResolveSetup(const Flags& flags, std::vector<std::string>& notes);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_CLI_RESOLVE_H_
