#ifndef UPDRAFT_TOOLS_CLI_COMMAND_LINE_H_
#define UPDRAFT_TOOLS_CLI_COMMAND_LINE_H_

#include <optional>
#include <span>
#include <string>

#include "tools/cli/command_table.h"

namespace updraft::cli {

struct CommandLine {
  std::optional<std::string> help;  // Set if that is what was asked for.
  Arguments arguments;
};

// `words` are those after the command's name.
absl::StatusOr<CommandLine> ParseCommandLine(const CommandSpec& spec,
                                             std::span<const std::string> words);

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_COMMAND_LINE_H_
