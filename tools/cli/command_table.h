// Every command with its operands, flags and help.

#ifndef UPDRAFT_TOOLS_CLI_COMMAND_TABLE_H_
#define UPDRAFT_TOOLS_CLI_COMMAND_TABLE_H_

#include <string>
#include <variant>
#include <vector>

#include "tools/cli/commands.h"
#include "tools/cli/trace/commands.h"

namespace updraft::cli {

struct OperandSpec {
  const char* name;
  const char* help;
  bool required = true;
};

struct FlagSpec {
  const char* name;
  const char* value_name;  // Null for a switch.
  const char* help;
};

using DatabaseCommand = Outcome (*)(const Request& request);
using TraceCommand = Outcome (*)(const TraceRequest& request);

struct CommandSpec {
  const char* name;
  std::variant<DatabaseCommand, TraceCommand> run;
  const char* summary;
  std::vector<OperandSpec> operands;
  std::vector<FlagSpec> flags;
  const char* details;
  std::vector<const char*> examples;
};

// These two add the operand and the flags that all of their commands take.
absl::StatusOr<CommandSpec> FindCommand(std::string_view name);
// `name` comes after "trace".
absl::StatusOr<CommandSpec> FindTraceCommand(std::string_view name);

// The help for the whole program, and for `updraft trace`.
std::string Overview();
std::string TraceOverview();

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_COMMAND_TABLE_H_
