// The commands of `updraft trace`.

#ifndef UPDRAFT_TOOLS_CLI_TRACE_COMMANDS_H_
#define UPDRAFT_TOOLS_CLI_TRACE_COMMANDS_H_

#include "tools/cli/commands.h"
#include "tools/cli/trace/trace_request.h"

namespace updraft::cli {

Outcome RunAnalyze(const TraceRequest& request);
Outcome RunClassify(const TraceRequest& request);
Outcome RunAdvise(const TraceRequest& request);
Outcome RunModel(const TraceRequest& request);
Outcome RunPrint(const TraceRequest& request);

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_TRACE_COMMANDS_H_
