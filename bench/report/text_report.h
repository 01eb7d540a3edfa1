// Results for people, and for the scripts that read YCSB's output.

#ifndef UPDRAFT_BENCH_REPORT_TEXT_REPORT_H_
#define UPDRAFT_BENCH_REPORT_TEXT_REPORT_H_

#include <string>
#include <vector>

#include "bench/driver/results.h"
#include "bench/driver/setup.h"
#include "tools/report/document.h"

namespace updraft::bench {

std::string DescribeSetup(const Setup& setup);

// The parts of a comparison, which the page has too.
report::Table ComparisonTable(const Setup& setup, const std::vector<EngineResult>& results);
std::string DescribeScoring(const Setup& setup);
std::string DescribeCaveats(const std::vector<EngineResult>& results);
std::string FormatLatency(const Histogram& latency, double percent);

// One row for each engine, and notes on anything that qualifies a row.
std::string FormatComparison(const Setup& setup, const std::vector<EngineResult>& results);

// The whole run as YCSB prints it, or the load if there was no run.
std::string FormatAsYcsb(const EngineResult& result, const std::vector<double>& percentiles);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_REPORT_TEXT_REPORT_H_
