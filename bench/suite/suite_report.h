#ifndef UPDRAFT_BENCH_SUITE_SUITE_REPORT_H_
#define UPDRAFT_BENCH_SUITE_SUITE_REPORT_H_

#include <vector>

#include "bench/driver/results.h"
#include "bench/suite/suites.h"
#include "tools/report/document.h"

namespace updraft::bench {

// `done` are the results of the plan's first cases.
report::Document SuiteReport(const SuitePlan& plan, const std::vector<Comparison>& done);

// Of the dynamic workload.
report::LinePlot HitRatePlot(const Comparison& dynamic);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_SUITE_SUITE_REPORT_H_
