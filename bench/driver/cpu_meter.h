#ifndef UPDRAFT_BENCH_DRIVER_CPU_METER_H_
#define UPDRAFT_BENCH_DRIVER_CPU_METER_H_

#include <array>
#include <numeric>

#include "bench/device/traffic.h"

namespace updraft::bench {

struct CpuSeconds {
  CpuSeconds Since(const CpuSeconds& earlier) const;
  double Total() const { return std::reduce(by_work.begin(), by_work.end()); }

  std::array<double, kWorkKinds> by_work = {};
};

// What the process has used so far, by the names of the engines' threads. All that those did not
// use counts as requests: the clients' calls with their log writes, and the driver's own work.
CpuSeconds MeasureCpu();

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DRIVER_CPU_METER_H_
