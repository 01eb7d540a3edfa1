#ifndef UPDRAFT_TOOLS_CLI_TABLE_PARSER_H_
#define UPDRAFT_TOOLS_CLI_TABLE_PARSER_H_

#include <memory>

#include "tools/cli/record_parser.h"

namespace updraft::cli {

struct TableLayout {
  char separator = '\t';
  // If not, a lone carriage return outside quotes may be data or an end of line, and is refused.
  bool returns_end_lines = false;
};

// Reads rows of a key and a value, and changes no byte of either. What it skips, unquotes or finds
// suspect goes in its notes. FailedPrecondition means that earlier rows were not records after all.
std::unique_ptr<RecordParser> NewTableParser(const TableLayout& layout,
                                             const InputOptions& options);

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_TABLE_PARSER_H_
