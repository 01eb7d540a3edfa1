#ifndef UPDRAFT_TOOLS_CLI_TRACE_TRACE_REQUEST_H_
#define UPDRAFT_TOOLS_CLI_TRACE_TRACE_REQUEST_H_

#include <absl/status/statusor.h>

#include <filesystem>
#include <optional>
#include <string>

#include "src/trace/advise/advice.h"
#include "src/trace/analysis/profile.h"
#include "src/trace/classify/classifier.h"
#include "tools/cli/request.h"

namespace updraft::cli {

// What the user asked of a trace.
struct TraceRequest {
  std::string FileName() const { return file ? file->native() : "standard input"; }

  std::optional<std::filesystem::path> file;  // Unset for standard input.
  trace::ReadingOptions reading;
  trace::ProfileOptions profile;
  size_t threads = 1;

  bool json = false;
  std::optional<std::filesystem::path> html_file;
  std::optional<std::filesystem::path> model_file;

  trace::ClassifyOptions classify;
  std::optional<double> top_share = 0.1;  // If set, it stands in for `classify.top`.
  bool forward = false;
  bool parallel = true;

  trace::AdviceOptions advice;
};

absl::StatusOr<TraceRequest> ResolveTraceRequest(const Arguments& arguments);

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_TRACE_TRACE_REQUEST_H_
