#ifndef UPDRAFT_SRC_TRACE_ANALYSIS_READ_AGES_H_
#define UPDRAFT_SRC_TRACE_ANALYSIS_READ_AGES_H_

#include <cstdint>
#include <limits>
#include <vector>

#include "trace/analysis/distribution.h"

namespace updraft::trace {

// Of the point reads (HotRAP, section 4.3). A record is hot if less than 5% of the database's size
// has been read since it last was, and sunk if more than that has been written since it last was.
// A record that the trace has not written is older than the trace, and so counts as sunk.
struct HotAndSunk {
  double hot = 0;
  double sunk = 0;
  double both = 0;
};

// Counts reads by how much was read and written since. The size of the database, which says what
// is hot or sunk, may be known only at the end.
class ReadAges {
 public:
  static constexpr uint64_t kNever = std::numeric_limits<uint64_t>::max();

  void Add(uint64_t read_since_bytes, uint64_t written_since_bytes, double weight) {
    weights_[Bins::Of(written_since_bytes) * Bins::kCount + Bins::Of(read_since_bytes)] += weight;
  }

  // `reads` is their exact number, including those of missing keys, which are neither.
  HotAndSunk Shares(double data_bytes, double reads, double missed_reads) const;

 private:
  using Bins = LogBins<4>;

  std::vector<double> weights_ = std::vector<double>(Bins::kCount * Bins::kCount);
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_ANALYSIS_READ_AGES_H_
