// The process's descriptors and signals.

#ifndef UPDRAFT_TOOLS_CLI_PROCESS_H_
#define UPDRAFT_TOOLS_CLI_PROCESS_H_

#include <absl/status/status.h>

namespace updraft::cli {

// Call it first. A closed pipe and a file size limit become errors of the write that meets them.
void PrepareProcess();

// From now on SIGINT, SIGTERM and SIGHUP only make CheckInterrupt fail, so that the command can
// keep its work and report it. The third such signal ends the process at once.
void DeferInterrupts();
absl::Status CheckInterrupt();
// 0 if none came.
int DeferredSignal();

// Dies by the signal, so that a shell script that runs the command stops too.
[[noreturn]] void EndBySignal(int signal);

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_PROCESS_H_
