#include "engine/batch_format.h"

#include <fmt/core.h>

namespace updraft::engine {
namespace {

constexpr size_t kMaxOverheadBytes = 20;

absl::Status CheckSize(std::string_view what, size_t bytes, size_t limit) {
  if (bytes <= limit) return absl::OkStatus();
  return absl::InvalidArgumentError(
      fmt::format("a {} of {} bytes is over the limit of {}", what, bytes, limit));
}

absl::Status CheckArgument(Operation::Kind kind, std::string_view key, std::string_view argument) {
  if (kind != Operation::Kind::kDeleteRange) {
    return CheckSize("value", argument.size(), kMaxValueBytes);
  }
  if (argument < key) return absl::InvalidArgumentError("a range ends before it begins");
  return CheckSize("key", argument.size(), kMaxKeyBytes);
}

}  // namespace

void BatchAccess::Append(WriteBatch& batch, Family family, Operation::Kind kind,
                         std::string_view key, std::string_view argument) {
  std::string& out = batch.operations_;
  const size_t bytes = out.size() + key.size() + argument.size() + kMaxOverheadBytes;
  batch.refusal_.Update(CheckSize("key", key.size(), kMaxKeyBytes));
  batch.refusal_.Update(CheckArgument(kind, key, argument));
  batch.refusal_.Update(CheckSize("batch", bytes, kMaxBatchBytes));
  if (const uint64_t database = FamilyAccess::Database(family); database != 0) {
    if (batch.database_ != 0 && batch.database_ != database) {
      batch.refusal_.Update(absl::InvalidArgumentError("a batch has families of two databases"));
    }
    batch.database_ = database;
  }
  if (!batch.refusal_.ok()) return;

  batch.has_merges_ = batch.has_merges_ || kind == Operation::Kind::kMerge;
  if (out.empty()) out.reserve(bytes);
  out.push_back(static_cast<char>(kind));
  base::AppendVarint(out, FamilyAccess::Id(family));
  base::AppendString(out, key);
  if (kind != Operation::Kind::kDelete) base::AppendString(out, argument);
}

std::optional<Operation> ReadOperation(base::Decoder& decoder) {
  Operation operation{decoder.Fixed<Operation::Kind>(), decoder.Varint(), decoder.String()};
  if (operation.kind != Operation::Kind::kDelete) operation.argument = decoder.String();
  if (!decoder.ok() || operation.kind > Operation::Kind::kDeleteRange) return std::nullopt;
  return operation;
}

}  // namespace updraft::engine
