#include "policy/ranking.h"

#include <limits>

namespace updraft::policy {

double RankAtBytes(std::span<RankedKey> keys, double bytes) {
  double rank = -std::numeric_limits<double>::infinity();
  while (!keys.empty()) {
    const size_t middle = keys.size() / 2;
    std::nth_element(keys.begin(), keys.begin() + static_cast<ptrdiff_t>(middle), keys.end(),
                     [](const RankedKey& a, const RankedKey& b) { return a.rank > b.rank; });
    double upper_bytes = 0;
    for (const RankedKey& key : keys.first(middle + 1)) {
      upper_bytes += key.bytes;
    }
    if (upper_bytes > bytes) {
      rank = keys[middle].rank;
      keys = keys.first(middle);
    } else {
      bytes -= upper_bytes;
      keys = keys.subspan(middle + 1);
    }
  }
  return rank;
}

}  // namespace updraft::policy
