#include "trace/analysis/read_ages.h"

#include <algorithm>

namespace updraft::trace {

// A sample of keys may hold or lack the hottest, which would sway any total. It is good at counting
// the reads that are not hot, so the hot ones are taken to be the rest.
HotAndSunk ReadAges::Shares(double data_bytes, double reads, double missed_reads) const {
  constexpr double kShareOfData = 0.05;
  const double limit = kShareOfData * data_bytes;
  double hot = 0;
  double hot_and_sunk = 0;
  double cold = 0;
  double cold_and_sunk = 0;
  for (size_t index = 0; index < weights_.size(); ++index) {
    const double weight = weights_[index];
    if (weight == 0) continue;
    const double hot_weight = weight * Bins::ShareBelow(index % Bins::kCount, limit);
    const double sunk_share = 1 - Bins::ShareBelow(index / Bins::kCount, limit);
    hot += hot_weight;
    hot_and_sunk += hot_weight * sunk_share;
    cold += weight - hot_weight;
    cold_and_sunk += (weight - hot_weight) * sunk_share;
  }
  if (reads == 0) return {};
  const double found_reads = reads - missed_reads;
  if (cold > found_reads) cold_and_sunk *= found_reads / cold;
  const double all_hot = std::max(found_reads - cold, 0.0);
  const double both = hot > 0 ? all_hot * hot_and_sunk / hot : 0;
  return {all_hot / reads, (both + cold_and_sunk) / reads, both / reads};
}

}  // namespace updraft::trace
