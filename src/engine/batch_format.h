// The operations of a batch, as they are kept in memory and in the log.
//
//   operation: | kind:1 | column family: varint | key: string | value: string, for a put |
//
// The kind is an lsm::Kind, and the family is always 0. Batches join by concatenation.

#ifndef UPDRAFT_ENGINE_BATCH_FORMAT_H_
#define UPDRAFT_ENGINE_BATCH_FORMAT_H_

#include <updraft/write_batch.h>

#include "lsm/memtable.h"

namespace updraft::engine {

class BatchAccess {
 public:
  static std::string_view Operations(const WriteBatch& batch) { return batch.operations_; }
  static const absl::Status& Refusal(const WriteBatch& batch) { return batch.refusal_; }

  static void Append(WriteBatch& batch, lsm::Kind kind, std::string_view key,
                     std::string_view value);
};

// Adds the operations, numbered from `last_sequence` + 1, and returns the last number used. Returns
// nothing at a malformed operation, having added those before it.
std::optional<lsm::Sequence> ApplyOperations(std::string_view operations,
                                             lsm::Sequence last_sequence, lsm::Memtable& memtable);

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_BATCH_FORMAT_H_
