// The commands. InvalidArgument from one means that the command line is wrong.

#ifndef UPDRAFT_TOOLS_CLI_COMMANDS_H_
#define UPDRAFT_TOOLS_CLI_COMMANDS_H_

#include <absl/status/statusor.h>

#include "tools/cli/request.h"

namespace updraft::cli {

// kNo is a negative answer: a key is missing, or data is damaged.
enum class ExitCode { kDone = 0, kNo = 1, kUsage = 2, kFailed = 3 };

using Outcome = absl::StatusOr<ExitCode>;

// For an input that cannot be read, which is no fault of the command line.
inline absl::Status FailureOf(std::string_view input_name, const absl::Status& status) {
  return base::WithContext(absl::AbortedError(status.message()), input_name);
}

// In key_commands.cc.
Outcome RunGet(const Request& request);
Outcome RunPut(const Request& request);
Outcome RunDelete(const Request& request);
Outcome RunWhere(const Request& request);

// In scan_commands.cc.
Outcome RunScan(const Request& request);
Outcome RunDump(const Request& request);

// In load_command.cc.
Outcome RunLoad(const Request& request);

// In warm_command.cc.
Outcome RunWarm(const Request& request);

// In upkeep_commands.cc.
Outcome RunStats(const Request& request);
Outcome RunCompact(const Request& request);
Outcome RunCheckpoint(const Request& request);

// In damage_commands.cc.
Outcome RunVerify(const Request& request);
Outcome RunRepair(const Request& request);

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_COMMANDS_H_
