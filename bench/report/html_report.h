#ifndef UPDRAFT_BENCH_REPORT_HTML_REPORT_H_
#define UPDRAFT_BENCH_REPORT_HTML_REPORT_H_

#include <string>
#include <vector>

#include "bench/driver/results.h"
#include "bench/driver/setup.h"

namespace updraft::bench {

// One page, with the engines side by side.
std::string ResultsAsHtml(const Setup& setup, const std::vector<EngineResult>& results);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_REPORT_HTML_REPORT_H_
