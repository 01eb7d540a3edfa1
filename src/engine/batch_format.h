// The operations of a batch, as they are kept in memory and in the log.
//
//   operation: | kind:1 | family: varint | key: string | argument: string, but for a deletion |
//
// The argument is a value, an operand, or the end of a range. Batches join by concatenation.

#ifndef UPDRAFT_ENGINE_BATCH_FORMAT_H_
#define UPDRAFT_ENGINE_BATCH_FORMAT_H_

#include <updraft/write_batch.h>

#include <optional>

#include "base/coding.h"
#include "engine/family_access.h"

namespace updraft::engine {

struct Operation {
  // The first three are those of lsm::Kind.
  enum class Kind : uint8_t { kDelete = 0, kPut = 1, kMerge = 2, kDeleteRange = 3 };

  bool is_empty_range() const { return kind == Kind::kDeleteRange && argument <= key; }
  // Of any kind but the last.
  lsm::Record ToRecord(lsm::Sequence sequence) const {
    return {key, argument, sequence, static_cast<lsm::Kind>(kind)};
  }

  Kind kind = Kind::kPut;
  lsm::TreeId family = kDefaultFamilyId;
  std::string_view key;
  std::string_view argument;
};

// Nothing if the next operation is malformed.
std::optional<Operation> ReadOperation(base::Decoder& decoder);

class BatchAccess {
 public:
  static std::string_view Operations(const WriteBatch& batch) { return batch.operations_; }
  static const absl::Status& Refusal(const WriteBatch& batch) { return batch.refusal_; }
  // 0 if no handle was used.
  static uint64_t Database(const WriteBatch& batch) { return batch.database_; }
  static bool HasMerges(const WriteBatch& batch) { return batch.has_merges_; }

  static void Append(WriteBatch& batch, Family family, Operation::Kind kind, std::string_view key,
                     std::string_view argument);
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_BATCH_FORMAT_H_
