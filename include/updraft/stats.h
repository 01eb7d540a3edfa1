#ifndef UPDRAFT_STATS_H_
#define UPDRAFT_STATS_H_

#include <updraft/family.h>

#include <cstdint>
#include <string>
#include <vector>

namespace updraft {

enum class Tier { kFast, kSlow };

struct TierStats {
  uint64_t tables = 0;       // Live data tables.
  uint64_t table_bytes = 0;  // Their size.
  uint64_t bytes_read = 0;   // Data table I/O, by reads and by compactions.
  uint64_t bytes_written = 0;
  // The bytes of tables, logs and heat files written to this tier for each of user_bytes_written.
  double write_amplification = 0;
  bool direct_io = false;
};

// Summed over the families.
struct LevelStats {
  int level = 0;
  Tier tier = Tier::kFast;
  uint64_t tables = 0;
  uint64_t table_bytes = 0;
};

struct FamilyStats {
  std::string name;
  Placement placement = Placement::kAutomatic;
  uint64_t fast_table_bytes = 0;
  uint64_t slow_table_bytes = 0;
  uint64_t range_deletions = 0;  // Those that are flushed and may still hide a record.
  uint64_t complete_ranges = 0;  // Those that a scan reads from the fast tier alone.
};

struct PathwayStats {
  uint64_t records = 0;
  uint64_t bytes = 0;  // Of keys and values.
};

// What writes wait for.
enum class StallCause {
  kNone,
  kFlush,         // The last memtable is still being written.
  kLevel0,        // Level 0 has too many runs.
  kFastTierFull,  // Demotion to the slow tier is behind.
};

// The time for which writes were slowed or stopped, by cause.
struct StallStats {
  uint64_t flush_micros = 0;
  uint64_t level0_micros = 0;
  uint64_t fast_tier_full_micros = 0;
  StallCause current = StallCause::kNone;
};

// Counters start from zero when the database opens.
struct Stats {
  // Gets by the slowest place that held part of the answer. A table's block may have been in the
  // block cache.
  uint64_t gets_from_memtable = 0;
  uint64_t gets_from_record_cache = 0;
  uint64_t gets_from_fast_tier = 0;
  uint64_t gets_from_promotion_cache = 0;
  uint64_t gets_from_slow_tier = 0;
  uint64_t gets_not_found = 0;

  TierStats fast;
  TierStats slow;
  uint64_t fast_budget_bytes = 0;  // 0 with one tier.
  // What counts against the budget: all files, and room for the log and the manifest to grow.
  uint64_t fast_used_bytes = 0;
  // Tables of fast levels that are on the slow tier until there is room, and how many have been.
  uint64_t spilled_bytes = 0;
  uint64_t spills = 0;
  std::vector<LevelStats> levels;     // Those that hold a table, from the top down.
  std::vector<FamilyStats> families;  // The default one, then the others as they were created.

  PathwayStats retained;
  PathwayStats promoted_by_compaction;
  PathwayStats promoted_by_flush;
  PathwayStats promoted_by_scan;
  // Promotions given up because the key may have been written since it was read.
  uint64_t promotions_cancelled = 0;

  // The keys and values that count as hot, and the self-tuned limit on them.
  uint64_t hot_set_bytes = 0;
  uint64_t hot_set_limit_bytes = 0;
  // The size of the heat tracker's own files, which lie on the fast tier.
  uint64_t heat_file_bytes = 0;

  uint64_t user_bytes_written = 0;  // The size of all batches.
  uint64_t flushes = 0;
  uint64_t compactions = 0;
  // The time for which writes were slowed, and stopped, to let background work catch up.
  uint64_t write_delay_micros = 0;
  uint64_t write_stop_micros = 0;
  StallStats stalls;

  // The share of Options::memory_bytes in use, and the two caches' parts of that.
  uint64_t memory_bytes = 0;
  uint64_t record_cache_bytes = 0;
  uint64_t block_cache_bytes = 0;

  // Bytes at the end of the log that Open discarded as a write cut short by a crash. Also above 0
  // if a log that was closed has since been cut.
  uint64_t torn_log_bytes = 0;
};

enum class StatsFormat {
  kText,        // For people. Its layout may change.
  kJson,        // One object.
  kPrometheus,  // The text exposition format. Every name starts with "updraft_".
};

// All of the statistics, and the hit rates that follow from them. It ends with a newline.
std::string FormatStats(const Stats& stats, StatsFormat format = StatsFormat::kText);

// What DB::ApproximateSize gives. Overwritten and deleted records count until they are compacted.
struct RangeSize {
  uint64_t memtable_bytes = 0;
  uint64_t fast_bytes = 0;  // As stored, to the nearest block of each level.
  uint64_t slow_bytes = 0;
};

// What DB::Locate gives: where the newest version of a key is.
struct KeyLocation {
  enum class Place { kMemtable, kFastTier, kPromotionCache, kSlowTier };

  Place place = Place::kMemtable;
  int level = -1;         // -1 in memory.
  bool promoted = false;  // Whether it is a copy of a record that the slow tier holds too.
  double heat = 0;        // The key's reads but the very latest, each counting less as it ages.
  bool hot = false;       // Whether that earns it a place on the fast tier.
};

}  // namespace updraft

#endif  // UPDRAFT_STATS_H_
