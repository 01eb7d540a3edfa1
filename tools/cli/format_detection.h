#ifndef UPDRAFT_TOOLS_CLI_FORMAT_DETECTION_H_
#define UPDRAFT_TOOLS_CLI_FORMAT_DETECTION_H_

#include <deque>
#include <memory>

#include "tools/cli/record_parser.h"

namespace updraft::cli {

// Chooses how to read an input from its first lines, of which the very first is not blank. Fails
// where they can be read in two ways. Removes a line that only names the separator.
absl::StatusOr<std::unique_ptr<RecordParser>> ChooseParser(std::deque<Line>& sample,
                                                           const InputOptions& options);

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_FORMAT_DETECTION_H_
