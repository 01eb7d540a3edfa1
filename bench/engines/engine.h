// What the driver needs from a storage engine, and the list of those it can run.

#ifndef UPDRAFT_BENCH_ENGINES_ENGINE_H_
#define UPDRAFT_BENCH_ENGINES_ENGINE_H_

#include <absl/status/statusor.h>
#include <updraft/options.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bench/device/traffic.h"

namespace updraft::bench {

struct RocksDbTuning {
  uint64_t row_cache_bytes = 0;  // A part of the engine's memory.
  uint64_t memtable_bytes = 0;   // 0: it follows from the budgets.
  bool hashed_block_index = false;
  bool memtable_filter = false;
  bool hyper_clock_cache = false;
  bool pipelined_writes = false;
  bool spinning_writers = false;  // Spinning starves clients that outnumber the cores.
};

// What every engine of a comparison is given. The defaults are the standard setup.
struct EngineSettings {
  // The data fits in memory, and no more threads than cores use it. There is then one tier.
  bool in_memory = false;
  uint64_t fast_bytes = uint64_t{200} << 20;
  uint64_t memory_bytes = uint64_t{32} << 20;
  bool direct_io = true;
  uint64_t mean_value_bytes = 1000;
  // Whether the engine needs a merge operator. The newest operand then is the value, so that values
  // can still be checked.
  bool merges = false;
  // Updraft only.
  Options::Experiments pathways;
  std::filesystem::path trace_file;  // If set, the run is traced there.
  uint32_t trace_one_in = 1;
  bool measures_trace_cost = false;  // Then the trace is not kept.
  RocksDbTuning rocksdb;
};

// Both directories exist. All I/O under each must go through its tap.
struct EngineSite {
  std::filesystem::path fast_dir;
  std::filesystem::path slow_dir;
  Tap fast;
  Tap slow;
};

struct Record {
  std::string key;
  std::string value;
};

struct EngineReport {
  std::vector<std::pair<std::string, uint64_t>> counters;  // A "/" in a name makes a group.
  std::optional<uint64_t> promoted_records;
  uint64_t index_bytes = 0;  // Of a record cache on the fast tier. It comes on top of the memory.
};

// Thread-safe. Writes are logged but not synced.
class Engine {
 public:
  // Returns whether the scan should go on.
  using ScanVisitor = std::function<bool(std::string_view key, std::string_view value)>;

  virtual ~Engine() = default;

  // Returns whether the key was found.
  virtual absl::StatusOr<bool> Get(std::string_view key, std::string& value) = 0;
  // Sets the value of each record, or empties it if the key is missing. By default, a Get for each.
  virtual absl::Status MultiGet(std::span<Record> records) { return GetEach(records); }
  absl::Status GetEach(std::span<Record> records);
  virtual absl::Status Put(std::string_view key, std::string_view value) = 0;
  virtual absl::Status PutBatch(std::span<const Record> records) = 0;
  virtual absl::Status Merge(std::string_view key, std::string_view operand) = 0;
  virtual absl::Status Delete(std::string_view key) = 0;
  virtual absl::Status DeleteRange(std::string_view begin, std::string_view end) = 0;
  // Visits records in key order from `start` on, or from `start` back.
  virtual absl::Status Scan(std::string_view start, bool forward, const ScanVisitor& visit) = 0;

  // They do nothing unless the engine has a `trace_file`.
  virtual absl::Status StartTrace() { return absl::OkStatus(); }
  virtual absl::Status StopTrace() { return absl::OkStatus(); }
  // Flushes, and waits until no compaction is running or due.
  virtual absl::Status Settle() = 0;
  virtual EngineReport Report() = 0;
  virtual absl::Status Close() = 0;
};

using OpenedEngine = absl::StatusOr<std::unique_ptr<Engine>>;

struct EngineKind {
  std::string_view name;
  bool is_peer = false;
  OpenedEngine (*open)(const EngineSettings&, const EngineSite&) = nullptr;
};

inline constexpr std::string_view kTieredPeer = "rocksdb-tiered";
inline constexpr std::string_view kFastPeer = "rocksdb-fast";
inline constexpr std::string_view kCachedPeer = "rocksdb-cached";

// Throughput is reported as a ratio to this engine's.
inline std::string_view BaselineOf(const EngineSettings& settings) {
  return settings.in_memory ? kFastPeer : kTieredPeer;
}

// Fails for an unknown name, and for a peer that this build lacks.
absl::StatusOr<EngineKind> FindEngine(std::string_view name);

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_ENGINES_ENGINE_H_
