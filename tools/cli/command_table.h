// Every command with its operands, flags and help.

#ifndef UPDRAFT_TOOLS_CLI_COMMAND_TABLE_H_
#define UPDRAFT_TOOLS_CLI_COMMAND_TABLE_H_

#include <string>
#include <vector>

#include "tools/cli/commands.h"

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

struct CommandSpec {
  const char* name;
  Outcome (*run)(const Request& request);
  const char* summary;
  std::vector<OperandSpec> operands;
  std::vector<FlagSpec> flags;
  const char* details;
  std::vector<const char*> examples;
};

// With the operand and the flags that all commands take.
absl::StatusOr<CommandSpec> FindCommand(std::string_view name);

// The help for the whole program.
std::string Overview();

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_COMMAND_TABLE_H_
