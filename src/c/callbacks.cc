#include "c/callbacks.h"

#include <vector>

#include "base/status.h"
#include "c/boundary.h"

// NOLINTNEXTLINE(readability-identifier-naming)
struct updraft_result {
  std::string bytes;
  absl::Status failure;
};

namespace updraft::c {
namespace {

static_assert(static_cast<int>(LogLevel::kDebug) == UPDRAFT_LOG_DEBUG);
static_assert(static_cast<int>(LogLevel::kInfo) == UPDRAFT_LOG_INFO);
static_assert(static_cast<int>(LogLevel::kWarning) == UPDRAFT_LOG_WARNING);
static_assert(static_cast<int>(LogLevel::kError) == UPDRAFT_LOG_ERROR);

std::vector<updraft_slice> ToSlices(std::span<const std::string_view> operands) {
  std::vector<updraft_slice> slices;
  slices.reserve(operands.size());
  for (const std::string_view operand : operands) {
    slices.push_back({DataOf(operand), operand.size()});
  }
  return slices;
}

absl::Status StatusOfCallback(int code, const updraft_result& result) {
  if (code == UPDRAFT_OK) return result.failure;
  if (code < UPDRAFT_OK || code > UPDRAFT_UNAUTHENTICATED) code = UPDRAFT_UNKNOWN;
  return {static_cast<absl::StatusCode>(code),
          result.bytes.empty() ? "the callback gave no reason" : result.bytes};
}

class CallbackMerge final : public MergeOperator {
 public:
  CallbackMerge(std::string name, MergeFunctions functions, Context context)
      : name_(std::move(name)), functions_(functions), context_(std::move(context)) {}

  std::string Name() const override { return name_; }

  absl::StatusOr<std::string> Apply(std::string_view key, std::optional<std::string_view> value,
                                    std::span<const std::string_view> operands) const override {
    const std::vector<updraft_slice> slices = ToSlices(operands);
    const updraft_slice old =
        value ? updraft_slice{DataOf(*value), value->size()} : updraft_slice{nullptr, 0};
    updraft_result result;
    const int code = functions_.apply(context_.get(), DataOf(key), key.size(), old.data, old.size,
                                      slices.data(), slices.size(), &result);
    UPDRAFT_RETURN_IF_ERROR(StatusOfCallback(code, result));
    return std::move(result.bytes);
  }

  std::optional<std::string> Combine(std::string_view key,
                                     std::span<const std::string_view> operands) const override {
    if (functions_.combine == nullptr) return std::nullopt;
    const std::vector<updraft_slice> slices = ToSlices(operands);
    updraft_result result;
    const bool combined = functions_.combine(context_.get(), DataOf(key), key.size(), slices.data(),
                                             slices.size(), &result);
    if (!combined || !result.failure.ok()) return std::nullopt;
    return std::move(result.bytes);
  }

  absl::Status CheckOperand(std::string_view operand) const override {
    if (functions_.check == nullptr) return absl::OkStatus();
    updraft_result result;
    const int code = functions_.check(context_.get(), DataOf(operand), operand.size(), &result);
    return StatusOfCallback(code, result);
  }

 private:
  std::string name_;
  MergeFunctions functions_;
  Context context_;
};

class CallbackFilter final : public CompactionFilter {
 public:
  CallbackFilter(updraft_filter_fn filter, Context context)
      : filter_(filter), context_(std::move(context)) {}

  Decision Decide(const Record& record, std::string& new_value) const override {
    updraft_result result;
    const int decision =
        filter_(context_.get(), DataOf(record.key), record.key.size(), DataOf(record.value),
                record.value.size(), static_cast<uint64_t>(record.age.count()), &result);
    if (decision == UPDRAFT_FILTER_REMOVE) return Decision::kRemove;
    if (decision != UPDRAFT_FILTER_REPLACE || !result.failure.ok()) return Decision::kKeep;
    new_value = std::move(result.bytes);
    return Decision::kReplace;
  }

 private:
  updraft_filter_fn filter_;
  Context context_;
};

}  // namespace

std::shared_ptr<const MergeOperator> WrapMerge(std::string name, MergeFunctions functions,
                                               Context context) {
  return std::make_shared<CallbackMerge>(std::move(name), functions, std::move(context));
}

std::shared_ptr<const CompactionFilter> WrapFilter(updraft_filter_fn filter, Context context) {
  return std::make_shared<CallbackFilter>(filter, std::move(context));
}

decltype(Options::log) WrapLog(updraft_log_fn log, Context context) {
  if (log == nullptr) return nullptr;
  const auto shared = std::make_shared<Context>(std::move(context));
  return [log, shared](LogLevel level, std::string_view message) {
    log(shared->get(), static_cast<int>(level), std::string(message).c_str());
  };
}

extern "C" void updraft_result_set(updraft_result* result, const char* data, size_t size) {
  Change(result, {{"the callback's result", data, size}},
         [&] { result->bytes = std::string_view(data, size); });
}

}  // namespace updraft::c
