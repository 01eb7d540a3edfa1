#ifndef UPDRAFT_MERGE_OPERATOR_H_
#define UPDRAFT_MERGE_OPERATOR_H_

#include <absl/status/statusor.h>

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace updraft {

// Says what DB::Merge means. It is called from any thread, at any time after the write, and perhaps
// more than once, so equal arguments must give equal results. It must not call the database.
class MergeOperator {
 public:
  virtual ~MergeOperator() = default;

  // Not empty. A family remembers it, and refuses to open with an operator of another name.
  virtual std::string Name() const = 0;

  // The value after `operands`, which are oldest first. `value` is unset if the key had none.
  // An error fails reads of the key. Its value and operands are kept until it is put or deleted.
  virtual absl::StatusOr<std::string> Apply(std::string_view key,
                                            std::optional<std::string_view> value,
                                            std::span<const std::string_view> operands) const = 0;

  // One operand with the effect of all of these, if there is such a thing. It lets operands
  // collapse before they meet their value.
  virtual std::optional<std::string> Combine(std::string_view /*key*/,
                                             std::span<const std::string_view> /*operands*/) const {
    return std::nullopt;
  }

  // An error refuses the write before anything is logged.
  virtual absl::Status CheckOperand(std::string_view /*operand*/) const { return absl::OkStatus(); }
};

// Values and operands are 8 bytes, little-endian. A missing value counts as 0, and sums wrap.
std::shared_ptr<const MergeOperator> AddUint64Operator();

// Appends `separator` and the operand. The first operand of a missing key gets no separator.
std::shared_ptr<const MergeOperator> AppendOperator(std::string_view separator = {});

}  // namespace updraft

#endif  // UPDRAFT_MERGE_OPERATOR_H_
