#include "engine/batch_format.h"

#include <fmt/core.h>

#include "base/coding.h"

namespace updraft {

void WriteBatch::Put(std::string_view key, std::string_view value) {
  engine::BatchAccess::Append(*this, lsm::Kind::kPut, key, value);
}

void WriteBatch::Delete(std::string_view key) {
  engine::BatchAccess::Append(*this, lsm::Kind::kDelete, key, {});
}

void WriteBatch::Clear() {
  operations_.clear();
  refusal_ = absl::OkStatus();
}

namespace engine {
namespace {

constexpr uint64_t kDefaultFamily = 0;
constexpr size_t kMaxOverheadBytes = 10;

absl::Status CheckSize(std::string_view what, size_t bytes, size_t limit) {
  if (bytes <= limit) return absl::OkStatus();
  return absl::InvalidArgumentError(
      fmt::format("a {} of {} bytes is over the limit of {}", what, bytes, limit));
}

}  // namespace

void BatchAccess::Append(WriteBatch& batch, lsm::Kind kind, std::string_view key,
                         std::string_view value) {
  std::string& out = batch.operations_;
  const size_t bytes = out.size() + key.size() + value.size() + kMaxOverheadBytes;
  batch.refusal_.Update(CheckSize("key", key.size(), kMaxKeyBytes));
  batch.refusal_.Update(CheckSize("value", value.size(), kMaxValueBytes));
  batch.refusal_.Update(CheckSize("batch", bytes, kMaxBatchBytes));
  if (!batch.refusal_.ok()) return;

  if (out.empty()) out.reserve(bytes);
  out.push_back(static_cast<char>(kind));
  base::AppendVarint(out, kDefaultFamily);
  base::AppendString(out, key);
  if (kind == lsm::Kind::kPut) base::AppendString(out, value);
}

std::optional<lsm::Sequence> ApplyOperations(std::string_view operations,
                                             lsm::Sequence last_sequence, lsm::Memtable& memtable) {
  base::Decoder decoder(operations);
  while (!decoder.done()) {
    lsm::Record record{.sequence = ++last_sequence, .kind = decoder.Fixed<lsm::Kind>()};
    const uint64_t family = decoder.Varint();
    record.key = decoder.String();
    if (record.kind == lsm::Kind::kPut) record.value = decoder.String();
    const bool known_kind = record.kind == lsm::Kind::kPut || record.kind == lsm::Kind::kDelete;
    if (!decoder.ok() || !known_kind || family != kDefaultFamily) return std::nullopt;
    memtable.Add(record);
  }
  return last_sequence;
}

}  // namespace engine
}  // namespace updraft
