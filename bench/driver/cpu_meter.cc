#include "bench/driver/cpu_meter.h"

#include <unistd.h>

#include <algorithm>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <string_view>

namespace updraft::bench {
namespace {

Work WorkOfThread(std::string_view name) {
  if (name == "updraft-heat") return Work::kHeat;
  if (name == "disk-cache") return Work::kCache;
  const bool compacts = name == "updraft-flush" || name == "updraft-fast" ||
                        name == "updraft-slow" || name.starts_with("rocksdb:");
  return compacts ? Work::kCompaction : Work::kRequests;
}

}  // namespace

CpuSeconds CpuSeconds::Since(const CpuSeconds& earlier) const {
  CpuSeconds since;
  for (size_t work = 0; work < kWorkKinds; ++work) {
    since.by_work[work] = std::max(by_work[work] - earlier.by_work[work], 0.0);
  }
  return since;
}

// proc(5): the name is in brackets, and the user and system ticks are the 12th and 13th fields
// after.
CpuSeconds MeasureCpu() {
  constexpr int kFieldsBeforeTicks = 11;
  CpuSeconds cpu;
  std::error_code ignored;
  for (const std::filesystem::path& task :
       std::filesystem::directory_iterator("/proc/self/task", ignored)) {
    std::string line;
    if (!std::getline(std::ifstream(task / "stat"), line)) continue;
    const size_t name_begin = line.find('(') + 1;
    const size_t name_end = line.rfind(')');
    const Work work = WorkOfThread(line.substr(name_begin, name_end - name_begin));
    std::istringstream fields(line.substr(name_end + 1));
    for (int field = 0; field < kFieldsBeforeTicks; ++field) {
      fields >> line;
    }
    double user = 0;
    double system = 0;
    if (work == Work::kRequests || !(fields >> user >> system)) continue;
    cpu.by_work[static_cast<size_t>(work)] +=
        (user + system) / static_cast<double>(sysconf(_SC_CLK_TCK));
  }
  const double all = static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
  cpu.by_work[static_cast<size_t>(Work::kRequests)] = all - cpu.Total();
  return cpu;
}

}  // namespace updraft::bench
