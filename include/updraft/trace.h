// A trace is a file of the queries that a database was given. `updraft trace` reads it.

#ifndef UPDRAFT_TRACE_H_
#define UPDRAFT_TRACE_H_

#include <updraft/file_system.h>

#include <cstdint>
#include <memory>

namespace updraft {

enum class TraceSampling {
  kKeys,     // All queries of some keys. It shows hit rates, but misses most hot keys.
  kQueries,  // Some queries of all keys. It shows the hot keys, but not the hit rates.
};

struct TraceOptions {
  // Keeps one key or query in this many.
  uint32_t one_in = 1;
  TraceSampling sampling = TraceSampling::kKeys;

  // The trace ends before its file would pass this size: at least 64 KiB.
  uint64_t max_bytes = uint64_t{64} << 30;

  // Also keeps the values and operands that are written, but for those over 16 KiB.
  bool values = false;

  // Null means DefaultFileSystem().
  std::shared_ptr<FileSystem> file_system;
};

struct TraceSummary {
  uint64_t queries = 0;
  // Left out because the file was not written fast enough. A query never waits for it.
  uint64_t dropped_queries = 0;
  uint64_t file_bytes = 0;
  bool reached_max_bytes = false;
};

}  // namespace updraft

#endif  // UPDRAFT_TRACE_H_
