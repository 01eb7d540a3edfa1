#ifndef UPDRAFT_BENCH_REPORT_JSON_REPORT_H_
#define UPDRAFT_BENCH_REPORT_JSON_REPORT_H_

#include <string>
#include <vector>

#include "bench/driver/results.h"
#include "bench/driver/setup.h"

namespace updraft::bench {

std::string SetupAsJson(const Setup& setup);

// The command, the setup, this machine's hardware and every figure of the results.
std::string ResultsAsJson(const std::vector<std::string>& command, const Setup& setup,
                          const std::vector<EngineResult>& results);
// The same for the cases of some suites.
std::string ComparisonsAsJson(const std::vector<std::string>& command,
                              const std::vector<Comparison>& comparisons);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_REPORT_JSON_REPORT_H_
