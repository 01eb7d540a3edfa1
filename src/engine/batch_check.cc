#include "engine/batch_check.h"

#include "base/user_code.h"

namespace updraft::engine {
namespace {

absl::Status CheckMerge(const MergeOperator* merge_operator, std::string_view operand) {
  if (merge_operator == nullptr) {
    return absl::FailedPreconditionError("cannot merge: the family has no merge operator");
  }
  absl::Status verdict;
  const absl::Status thrown =
      base::CallUserCode([&] { verdict = merge_operator->CheckOperand(operand); });
  return base::WithContext(thrown.ok() ? verdict : thrown, "the merge operator refused an operand");
}

}  // namespace

absl::Status DroppedFamilyError() { return absl::NotFoundError("the family has been dropped"); }

absl::Status ForeignFamilyError() {
  return absl::InvalidArgumentError("the family belongs to another database");
}

absl::Status CheckBatch(const WriteBatch& batch, uint64_t database, const Views& views) {
  UPDRAFT_RETURN_IF_ERROR(BatchAccess::Refusal(batch));
  const uint64_t named_database = BatchAccess::Database(batch);
  if (named_database == 0 && !BatchAccess::HasMerges(batch)) return absl::OkStatus();
  if (named_database != 0 && named_database != database) return ForeignFamilyError();

  std::shared_ptr<const ReadView> view;
  for (base::Decoder decoder(BatchAccess::Operations(batch)); !decoder.done();) {
    const Operation operation = ReadOperation(decoder).value_or(Operation());
    if (view == nullptr || view->family->id != operation.family) {
      view = views.Pin(operation.family).view;
      if (view == nullptr) return DroppedFamilyError();
    }
    if (operation.kind != Operation::Kind::kMerge) continue;
    UPDRAFT_RETURN_IF_ERROR(
        CheckMerge(view->family->options.merge_operator.get(), operation.argument));
  }
  return absl::OkStatus();
}

}  // namespace updraft::engine
