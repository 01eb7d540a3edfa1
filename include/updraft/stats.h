#ifndef UPDRAFT_STATS_H_
#define UPDRAFT_STATS_H_

#include <cstdint>

namespace updraft {

struct TierStats {
  uint64_t tables = 0;       // Live data tables.
  uint64_t table_bytes = 0;  // Their size.
  uint64_t bytes_read = 0;   // Data table I/O, by reads and by compactions.
  uint64_t bytes_written = 0;
  bool direct_io = false;
};

struct PathwayStats {
  uint64_t records = 0;
  uint64_t bytes = 0;  // Of keys and values.
};

// Counters start from zero when the database opens.
struct Stats {
  // Gets by where the answer was found. A table's block may have been in the block cache.
  uint64_t gets_from_memtable = 0;
  uint64_t gets_from_fast_tier = 0;
  uint64_t gets_from_promotion_cache = 0;
  uint64_t gets_from_slow_tier = 0;
  uint64_t gets_not_found = 0;

  TierStats fast;
  TierStats slow;

  PathwayStats retained;
  PathwayStats promoted_by_compaction;
  PathwayStats promoted_by_flush;
  // Promotions given up because the key may have been written since it was read.
  uint64_t promotions_cancelled = 0;

  // The keys and values that count as hot, and the self-tuned limit on them.
  uint64_t hot_set_bytes = 0;
  uint64_t hot_set_limit_bytes = 0;
  // The size of the heat tracker's own files, which lie on the fast tier.
  uint64_t heat_file_bytes = 0;

  uint64_t flushes = 0;
  uint64_t compactions = 0;
  // The time for which writes were slowed, and stopped, to let background work catch up.
  uint64_t write_delay_micros = 0;
  uint64_t write_stop_micros = 0;

  // The share of Options::memory_bytes in use.
  uint64_t memory_bytes = 0;

  // Bytes at the end of the log that Open discarded as a write cut short by a crash.
  uint64_t torn_log_bytes = 0;
};

}  // namespace updraft

#endif  // UPDRAFT_STATS_H_
