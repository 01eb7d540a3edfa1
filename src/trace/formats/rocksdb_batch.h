#ifndef UPDRAFT_SRC_TRACE_FORMATS_ROCKSDB_BATCH_H_
#define UPDRAFT_SRC_TRACE_FORMATS_ROCKSDB_BATCH_H_

#include <absl/status/statusor.h>

#include <cstdint>
#include <string_view>

#include "base/coding.h"
#include "trace/query.h"

namespace updraft::trace {

// Reads the entries of a RocksDB WriteBatch, whose bytes must outlive it.
//
//   | sequence:8 | count:4 | entry... |      entry: | tag:1 | family: varint, for some | string...
//   |
class RocksDbBatch {
 public:
  RocksDbBatch() : decoder_(std::string_view()) {}
  explicit RocksDbBatch(std::string_view bytes);

  // Sets all of the query but its time. Returns false at the end.
  absl::StatusOr<bool> Next(Query& query);

 private:
  base::Decoder decoder_;
  uint32_t entries_left_ = 0;
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_FORMATS_ROCKSDB_BATCH_H_
