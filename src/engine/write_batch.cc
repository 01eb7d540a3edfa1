#include <updraft/write_batch.h>

#include "engine/batch_format.h"

namespace updraft {

using engine::BatchAccess;
using engine::FamilyAccess;
using engine::Operation;

void WriteBatch::Put(std::string_view key, std::string_view value) {
  Put(FamilyAccess::Default(), key, value);
}

void WriteBatch::Merge(std::string_view key, std::string_view operand) {
  Merge(FamilyAccess::Default(), key, operand);
}

void WriteBatch::Delete(std::string_view key) { Delete(FamilyAccess::Default(), key); }

void WriteBatch::DeleteRange(std::string_view begin, std::string_view end) {
  DeleteRange(FamilyAccess::Default(), begin, end);
}

void WriteBatch::Put(Family family, std::string_view key, std::string_view value) {
  BatchAccess::Append(*this, family, Operation::Kind::kPut, key, value);
}

void WriteBatch::Merge(Family family, std::string_view key, std::string_view operand) {
  BatchAccess::Append(*this, family, Operation::Kind::kMerge, key, operand);
}

void WriteBatch::Delete(Family family, std::string_view key) {
  BatchAccess::Append(*this, family, Operation::Kind::kDelete, key, {});
}

void WriteBatch::DeleteRange(Family family, std::string_view begin, std::string_view end) {
  BatchAccess::Append(*this, family, Operation::Kind::kDeleteRange, begin, end);
}

void WriteBatch::Clear() {
  operations_.clear();
  refusal_ = absl::OkStatus();
  database_ = 0;
  has_merges_ = false;
}

}  // namespace updraft
