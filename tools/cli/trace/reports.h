// The results of `updraft trace`, for people and for scripts.

#ifndef UPDRAFT_TOOLS_CLI_TRACE_REPORTS_H_
#define UPDRAFT_TOOLS_CLI_TRACE_REPORTS_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "src/trace/analysis/summary.h"
#include "src/trace/model/model_fit.h"
#include "tools/cli/trace/trace_request.h"
#include "tools/report/document.h"

namespace updraft::cli {

// A key or a family as scan prints it.
std::string ShownKey(std::string_view key);

// The gaps, in queries, for which the share of repeats is reported.
std::vector<uint64_t> RepeatGaps(const trace::Profile& profile);

// What makes the figures of a report less exact.
std::vector<std::string> CaveatsOf(const trace::Profile& profile);
std::vector<std::string> CaveatsOf(const TraceRequest& request, const trace::History& history,
                                   const trace::Advice& advice);
std::string VerdictOf(const trace::Advice& advice);

report::Document DescribeAnalysis(const TraceRequest& request, const trace::Profile& profile,
                                  const trace::KeySummary& summary);
report::Document DescribeAdvice(const TraceRequest& request, const trace::History& history,
                                const trace::Advice& advice);
// It names no key and no file.
report::Document DescribeFit(const trace::Profile& profile, const trace::ModelFit& fit);

std::string AnalysisAsJson(const trace::Profile& profile, const trace::KeySummary& summary);
std::string AdviceAsJson(const TraceRequest& request, const trace::History& history,
                         const trace::Advice& advice);
std::string FitAsJson(const trace::ModelFit& fit);
std::string ClassificationAsJson(const trace::TraceInfo& info, const trace::KeyTable& keys,
                                 const trace::Classification& result);

}  // namespace updraft::cli

#endif  // UPDRAFT_TOOLS_CLI_TRACE_REPORTS_H_
