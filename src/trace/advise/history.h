#ifndef UPDRAFT_SRC_TRACE_ADVISE_HISTORY_H_
#define UPDRAFT_SRC_TRACE_ADVISE_HISTORY_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <vector>

#include "trace/analysis/profile.h"

namespace updraft::trace {

inline constexpr double kSlowBlockBytes = 16 << 10;

// The queries of a sample of a trace's keys, held in memory to be played again and again.
struct History {
  enum class Kind : uint8_t { kRead, kWrite, kDelete };

  struct Event {
    KeyId key = 0;
    Kind kind = Kind::kRead;
    uint64_t reads_before = 0;  // In the whole trace.
  };

  struct Key {
    uint32_t key_bytes = 0;
    uint32_t value_bytes = KeyProfile::kUnknownBytes;  // Known once the history is finished.
    uint32_t block = 0;  // Keys with the same one are read together from the slow tier.
    bool exists_at_start = true;
    // For choices that should not depend on the order of the keys.
    uint16_t draw = 0;
  };

  std::vector<Event> events;
  std::vector<Key> keys;
  // The sample stands for a database so many times its size.
  uint64_t one_in = 1;

  // Of the whole trace.
  TraceInfo info;
  uint64_t queries = 0;
  uint64_t reads = 0;  // Point reads.
  uint64_t scans = 0;
  double scanned_records = 0;
  double written_bytes = 0;
  double bytes_per_read = 0;
  double bytes_per_record = 0;
  bool has_sizes = false;
  uint64_t touched_bytes = 0;
  uint64_t data_bytes = 0;
};

absl::StatusOr<History> TakeHistory(TraceReader& reader, const ProfileOptions& options);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_ADVISE_HISTORY_H_
