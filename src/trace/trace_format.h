// Updraft's own traces. A trace is a record file, numbered 0, whose payloads are its parts:
//
//   begin:     | 1 | wall millis | data bytes | one in | sampling: 0 keys, 1 queries |
//   family:    | 2 | id | name: string |
//   chunk:     | 3 | query... |
//   round end: | 4 | queries dropped so far |
//   end:       | 5 | 1 if it reached its size limit, or 0 |
//
//   query: | flags:1 | micros | family | key: string | size, if any | argument: string, if any |
//   flags: | has argument << 6 | has size << 5 | is a miss << 4 | type |
//
// Numbers are varints. A query's time counts from the one before it in its chunk, and the first
// one's from the start. The chunks of one round may overlap in time, but rounds do not. On a tie,
// the earlier chunk comes first.

#ifndef UPDRAFT_SRC_TRACE_TRACE_FORMAT_H_
#define UPDRAFT_SRC_TRACE_TRACE_FORMAT_H_

#include <updraft/trace.h>

#include <cstdint>
#include <string>
#include <string_view>

#include "base/coding.h"
#include "trace/query.h"

namespace updraft::trace {

inline constexpr std::string_view kTraceMagic = "UPDTRACE";

enum class TracePart : uint8_t { kBegin = 1, kFamily, kChunk, kRoundEnd, kEnd };

struct TraceBegin {
  uint64_t wall_millis = 0;
  uint64_t data_bytes = 0;  // Of the database's tables.
  uint32_t one_in = 1;
  TraceSampling sampling = TraceSampling::kKeys;
};

// Each returns a payload.
std::string EncodeBegin(const TraceBegin& begin);
std::string EncodeFamily(uint64_t id, std::string_view name);
std::string EncodeRoundEnd(uint64_t dropped_queries);
std::string EncodeEnd(bool reached_max_bytes);

// The decoder stands after the part's kind, and fails on bad bytes.
TraceBegin DecodeBegin(base::Decoder& decoder);

inline size_t MostBytesOf(const Query& query) {
  constexpr size_t kMostOverheadBytes = 1 + 5 * base::kMaxVarintBytes;
  return kMostOverheadBytes + query.key.size() + query.argument.value_or("").size();
}

// Stores a query of a chunk, and returns its end. `micros` stands in for its own.
char* StoreQuery(char* target, const Query& query, uint64_t micros);
// Adds the stored time to that of `query`, which is the chunk's last one.
void DecodeQuery(base::Decoder& decoder, Query& query);

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_TRACE_FORMAT_H_
