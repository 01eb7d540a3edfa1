#include "lsm/operands.h"

#include <fmt/core.h>
#include <updraft/write_batch.h>

#include <algorithm>

#include "base/printable.h"
#include "base/user_code.h"

namespace updraft::lsm {
namespace {

constexpr size_t kShownKeyBytes = 64;

}  // namespace

void Operands::AddOlder(const Record& record) {
  entries_.push_back({bytes_.size(), record.value.size(), record.sequence});
  bytes_.append(record.value);
}

void Operands::DropOlderThan(size_t count) {
  entries_.resize(count);
  if (count == 0) bytes_.clear();
}

void Operands::Reverse() { std::reverse(entries_.begin(), entries_.end()); }

std::string_view Operands::ValueAt(size_t index) const {
  return std::string_view(bytes_).substr(entries_[index].offset, entries_[index].bytes);
}

std::vector<std::string_view> Operands::OldestFirst(size_t first) const {
  std::vector<std::string_view> values;
  values.reserve(size() - first);
  for (size_t index = size(); index > first; --index) {
    values.push_back(ValueAt(index - 1));
  }
  return values;
}

absl::StatusOr<std::string> Operands::Apply(const MergeOperator* merge_operator,
                                            std::string_view key,
                                            std::optional<std::string_view> value,
                                            size_t first) const {
  const auto shown_key = [key] { return base::Printable(key.substr(0, kShownKeyBytes)); };
  if (merge_operator == nullptr) {
    return absl::FailedPreconditionError(fmt::format(
        "the key \"{}\" has merge operands, but its family has no merge operator", shown_key()));
  }
  absl::StatusOr<std::string> result;
  const absl::Status thrown =
      base::CallUserCode([&] { result = merge_operator->Apply(key, value, OldestFirst(first)); });
  if (!thrown.ok()) result = thrown;
  if (result.ok() && result->size() > kMaxValueBytes) {
    result = absl::InvalidArgumentError(fmt::format(
        "its result of {} bytes is over the limit of {}", result->size(), kMaxValueBytes));
  }
  if (result.ok()) return result;
  return base::WithContext(result.status(),
                           fmt::format("the merge operator {} failed on the key \"{}\"",
                                       base::Printable(merge_operator->Name()), shown_key()));
}

std::optional<std::string> Operands::Combine(const MergeOperator& merge_operator,
                                             std::string_view key) const {
  std::optional<std::string> combined;
  base::CallUserCode([&] { combined = merge_operator.Combine(key, OldestFirst(0)); }).IgnoreError();
  if (combined && combined->size() > kMaxValueBytes) return std::nullopt;
  return combined;
}

}  // namespace updraft::lsm
