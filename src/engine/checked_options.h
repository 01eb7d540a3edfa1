#ifndef UPDRAFT_ENGINE_CHECKED_OPTIONS_H_
#define UPDRAFT_ENGINE_CHECKED_OPTIONS_H_

#include <updraft/options.h>

#include "base/status.h"

namespace updraft::engine {

// The options with absolute paths and with both file systems set, or why they cannot work.
absl::StatusOr<Options> CheckOptions(Options options);

absl::Status CheckBudget(std::string_view name, uint64_t bytes);

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_CHECKED_OPTIONS_H_
