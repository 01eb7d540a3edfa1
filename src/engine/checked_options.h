#ifndef UPDRAFT_ENGINE_CHECKED_OPTIONS_H_
#define UPDRAFT_ENGINE_CHECKED_OPTIONS_H_

#include <updraft/options.h>

#include "base/status.h"

namespace updraft::engine {

// The options with absolute paths and with both file systems set, or why they cannot work.
absl::StatusOr<Options> CheckOptions(Options options);

absl::Status CheckBudget(std::string_view name, uint64_t bytes);

// Refuses a trace under one of the database's directories, where it would use up a budget.
absl::Status CheckTracePlace(std::filesystem::path file, const std::filesystem::path& directory);

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_CHECKED_OPTIONS_H_
