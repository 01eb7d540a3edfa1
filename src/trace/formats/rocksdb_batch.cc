#include "trace/formats/rocksdb_batch.h"

#include <optional>

#include "text/text.h"

namespace updraft::trace {
namespace {

struct BatchTag {
  uint8_t tag;
  std::optional<QueryType> type;  // Nothing for a marker, which the count leaves out.
  bool has_family;
  int strings;
};

constexpr auto kBatchTags = std::to_array<BatchTag>({
    {0x01, QueryType::kPut, false, 2},
    {0x05, QueryType::kPut, true, 2},
    {0x00, QueryType::kDelete, false, 1},
    {0x04, QueryType::kDelete, true, 1},
    {0x02, QueryType::kMerge, false, 2},
    {0x06, QueryType::kMerge, true, 2},
    {0x07, QueryType::kSingleDelete, false, 1},
    {0x08, QueryType::kSingleDelete, true, 1},
    {0x0f, QueryType::kDeleteRange, false, 2},
    {0x0e, QueryType::kDeleteRange, true, 2},
    // Blob references, wide columns and timed puts.
    {0x11, QueryType::kPut, false, 2},
    {0x10, QueryType::kPut, true, 2},
    {0x16, QueryType::kPut, false, 2},
    {0x17, QueryType::kPut, true, 2},
    {0x18, QueryType::kPut, false, 2},
    {0x19, QueryType::kPut, true, 2},
    // Log data, a no-op, and the steps of transactions.
    {0x03, std::nullopt, false, 1},
    {0x0d, std::nullopt, false, 0},
    {0x09, std::nullopt, false, 0},
    {0x12, std::nullopt, false, 0},
    {0x13, std::nullopt, false, 0},
    {0x0a, std::nullopt, false, 1},
    {0x0b, std::nullopt, false, 1},
    {0x0c, std::nullopt, false, 1},
    {0x15, std::nullopt, false, 2},
});

}  // namespace

RocksDbBatch::RocksDbBatch(std::string_view bytes) : decoder_(bytes) {
  decoder_.Fixed<uint64_t>();
  entries_left_ = decoder_.Fixed<uint32_t>();
}

absl::StatusOr<bool> RocksDbBatch::Next(Query& query) {
  while (!decoder_.done()) {
    const auto tag = decoder_.Fixed<uint8_t>();
    const auto* const known = std::ranges::find(kBatchTags, tag, &BatchTag::tag);
    if (known == kBatchTags.end()) return Invalid("a write batch has the unknown tag {:#04x}", tag);
    query = {.family = known->has_family ? decoder_.Varint() : 0};
    if (known->strings > 0) query.key = decoder_.String();
    if (known->strings > 1) query.argument = decoder_.String();
    if (!known->type) continue;
    if (!decoder_.ok() || entries_left_-- == 0) return Invalid("a write batch is malformed");
    query.type = *known->type;
    if (WritesValue(query.type)) query.size = query.argument->size();
    return true;
  }
  if (!decoder_.ok() || entries_left_ > 0) return Invalid("a write batch is malformed");
  return false;
}

}  // namespace updraft::trace
