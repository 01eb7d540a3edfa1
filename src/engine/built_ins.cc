#include "engine/built_ins.h"

#include <fmt/core.h>
#include <updraft/compaction_filter.h>

#include "base/coding.h"
#include "base/status.h"

namespace updraft {
namespace {

// Stored in manifests. The second is followed by the separator.
constexpr std::string_view kAddName = "updraft.add_uint64";
constexpr std::string_view kAppendName = "updraft.append:";

class AddUint64 final : public MergeOperator {
 public:
  std::string Name() const override { return std::string(kAddName); }

  absl::StatusOr<std::string> Apply(std::string_view /*key*/, std::optional<std::string_view> value,
                                    std::span<const std::string_view> operands) const override {
    uint64_t sum = 0;
    if (value) {
      UPDRAFT_RETURN_IF_ERROR(CheckWidth("the value", *value));
      sum = base::LoadFixed<uint64_t>(value->data());
    }
    for (const std::string_view operand : operands) {
      UPDRAFT_RETURN_IF_ERROR(CheckOperand(operand));
      sum += base::LoadFixed<uint64_t>(operand.data());
    }
    std::string bytes;
    base::AppendFixed(bytes, sum);
    return bytes;
  }

  std::optional<std::string> Combine(std::string_view key,
                                     std::span<const std::string_view> operands) const override {
    absl::StatusOr<std::string> sum = Apply(key, std::nullopt, operands);
    if (!sum.ok()) return std::nullopt;
    return *std::move(sum);
  }

  absl::Status CheckOperand(std::string_view operand) const override {
    return CheckWidth("an operand", operand);
  }

 private:
  static absl::Status CheckWidth(std::string_view what, std::string_view bytes) {
    if (bytes.size() == sizeof(uint64_t)) return absl::OkStatus();
    return absl::InvalidArgumentError(fmt::format("{} has {} bytes, not 8", what, bytes.size()));
  }
};

class Appender final : public MergeOperator {
 public:
  explicit Appender(std::string_view separator) : separator_(separator) {}

  std::string Name() const override { return std::string(kAppendName) + separator_; }

  absl::StatusOr<std::string> Apply(std::string_view /*key*/, std::optional<std::string_view> value,
                                    std::span<const std::string_view> operands) const override {
    return Join(value, operands);
  }

  std::optional<std::string> Combine(std::string_view /*key*/,
                                     std::span<const std::string_view> operands) const override {
    return Join(std::nullopt, operands);
  }

 private:
  std::string Join(std::optional<std::string_view> value,
                   std::span<const std::string_view> operands) const {
    std::string joined(value.value_or(""));
    bool is_first = !value;
    for (const std::string_view operand : operands) {
      if (!std::exchange(is_first, false)) joined += separator_;
      joined += operand;
    }
    return joined;
  }

  const std::string separator_;
};

class Expiry final : public CompactionFilter {
 public:
  explicit Expiry(std::chrono::milliseconds age) : age_(age) {}

  Decision Decide(const Record& record, std::string& /*new_value*/) const override {
    return record.age > age_ ? Decision::kRemove : Decision::kKeep;
  }

 private:
  const std::chrono::milliseconds age_;
};

}  // namespace

std::shared_ptr<const MergeOperator> AddUint64Operator() { return std::make_shared<AddUint64>(); }

std::shared_ptr<const MergeOperator> AppendOperator(std::string_view separator) {
  return std::make_shared<Appender>(separator);
}

std::shared_ptr<const CompactionFilter> ExpireAfter(std::chrono::milliseconds age) {
  return std::make_shared<Expiry>(age);
}

std::shared_ptr<const MergeOperator> engine::FindBuiltInOperator(std::string_view name) {
  if (name == kAddName) return AddUint64Operator();
  if (name.starts_with(kAppendName)) return AppendOperator(name.substr(kAppendName.size()));
  return nullptr;
}

}  // namespace updraft
