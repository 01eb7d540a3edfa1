#ifndef UPDRAFT_TOOLS_CLI_DUMP_PARSER_H_
#define UPDRAFT_TOOLS_CLI_DUMP_PARSER_H_

#include <memory>

#include "tools/cli/record_parser.h"

namespace updraft::cli {

// Reads what `ldb dump --hex` and `updraft dump` write, also several dumps in a row, and checks
// the count at the end of each.
std::unique_ptr<RecordParser> NewDumpParser();

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_DUMP_PARSER_H_
