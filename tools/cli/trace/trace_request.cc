#include "tools/cli/trace/trace_request.h"

#include <updraft/write_batch.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <string_view>
#include <thread>
#include <tuple>
#include <utility>

#include "src/base/status.h"
#include "src/text/output_file.h"
#include "src/text/text.h"

namespace updraft::cli {
namespace {

constexpr uint64_t kMostTraceBytes = uint64_t{1} << 60;
constexpr uint64_t kMostTraceThreads = 256;
constexpr size_t kMostDefaultTraceThreads = 8;

using ArgumentStore = std::function<absl::Status(const std::string&)>;

template <typename Target>
ArgumentStore SizeInto(Target& target, uint64_t least, uint64_t most = kMostTraceBytes) {
  return [&target, least, most](const std::string& text) {
    return StoreInRange(ParseBytes(text), least, most, target);
  };
}

template <typename Target>
ArgumentStore CountInto(Target& target, uint64_t most) {
  return [&target, most](const std::string& text) {
    return StoreInRange(ParseCount(text), 1, most, target);
  };
}

ArgumentStore NumberInto(double& target, double least, double most) {
  return [&target, least, most](const std::string& text) {
    return StoreInRange(ParseNumber(text), least, most, target);
  };
}

ArgumentStore SwitchInto(bool& target) {
  return [&target](const std::string& /*text*/) {
    target = true;
    return absl::OkStatus();
  };
}

ArgumentStore PathInto(std::optional<std::filesystem::path>& target) {
  return [&target](const std::string& text) {
    target = text;
    return text.empty() ? Invalid("it is empty") : absl::OkStatus();
  };
}

absl::Status StoreTop(const std::string& text, TraceRequest& request) {
  request.top_share.reset();
  if (!Trim(text).ends_with('%')) return CountInto(request.classify.top, kMostTraceBytes)(text);
  UPDRAFT_ASSIGN_OR_RETURN(request.top_share, ParseShare(text));
  return absl::OkStatus();
}

absl::Status StoreAlgorithm(const std::string& text, TraceRequest& request) {
  using Choice = std::pair<bool, bool>;
  UPDRAFT_ASSIGN_OR_RETURN(const Choice choice,
                           ParseChoice<Choice>(text, {{"forward", {true, false}},
                                                      {"forward-parallel", {true, true}},
                                                      {"backward", {false, false}},
                                                      {"backward-parallel", {false, true}}}));
  std::tie(request.forward, request.parallel) = choice;
  return absl::OkStatus();
}

std::map<std::string_view, ArgumentStore> StoresOf(TraceRequest& request) {
  trace::AdviceOptions& advice = request.advice;
  constexpr double kMostPrice = 1e12;
  return {
      {"FILE", PathInto(request.file)},
      {"--literal", SwitchInto(request.reading.literal)},
      {"--family",
       [&](const std::string& text) {
         request.reading.family = text;
         return absl::OkStatus();
       }},
      {"--limit", CountInto(request.reading.most_queries, kMostTraceBytes)},
      {"--max-memory", SizeInto(request.profile.memory_bytes, kMiB)},
      {"--value-bytes", SizeInto(request.profile.value_bytes, 0, kMaxValueBytes)},
      {"--data-bytes", SizeInto(request.profile.data_bytes, 1)},
      {"--threads", CountInto(request.threads, kMostTraceThreads)},
      {"--json", SwitchInto(request.json)},
      {"--html", PathInto(request.html_file)},
      {"--out", PathInto(request.model_file)},
      {"--top", [&](const std::string& text) { return StoreTop(text, request); }},
      {"--algorithm", [&](const std::string& text) { return StoreAlgorithm(text, request); }},
      {"--alpha", NumberInto(request.classify.alpha, 1e-9, 0.9)},
      {"--slice", CountInto(request.classify.slice_accesses, 100'000'000)},
      {"--sample",
       [&](const std::string& text) {
         return StoreInRange(ParseShare(text), 0, 1, request.classify.sample_share);
       }},
      {"--memory", SizeInto(advice.memory_bytes, kMiB)},
      {"--fast-bytes", SizeInto(advice.fast_bytes, kMiB)},
      {"--fast-iops", CountInto(advice.fast.operations_per_second, kMostTraceBytes)},
      {"--slow-iops", CountInto(advice.slow.operations_per_second, kMostTraceBytes)},
      {"--fast-bandwidth", SizeInto(advice.fast.bytes_per_second, kMiB)},
      {"--slow-bandwidth", SizeInto(advice.slow.bytes_per_second, kMiB)},
      {"--fast-price", NumberInto(advice.fast.price_per_gib, 0, kMostPrice)},
      {"--slow-price", NumberInto(advice.slow.price_per_gib, 0, kMostPrice)},
  };
}

absl::Status CheckOutput(const TraceRequest& request,
                         const std::optional<std::filesystem::path>& output) {
  if (!output) return absl::OkStatus();
  std::error_code ignored;
  if (request.file && std::filesystem::equivalent(*request.file, *output, ignored)) {
    return Invalid("{} is the trace itself, and would be overwritten", output->native());
  }
  return CheckWritable(*output);
}

}  // namespace

absl::StatusOr<TraceRequest> ResolveTraceRequest(const Arguments& arguments) {
  TraceRequest request;
  request.threads =
      std::clamp<size_t>(std::thread::hardware_concurrency(), 2, kMostDefaultTraceThreads);
  const std::map<std::string_view, ArgumentStore> stores = StoresOf(request);
  for (const auto& [name, text] : arguments) {
    UPDRAFT_RETURN_IF_ERROR(base::WithContext(stores.at(name)(text), name));
  }
  if (request.file == "-") request.file.reset();
  request.advice.threads = request.threads;
  request.classify.threads = request.parallel ? request.threads : 1;
  UPDRAFT_RETURN_IF_ERROR(CheckOutput(request, request.html_file));
  UPDRAFT_RETURN_IF_ERROR(CheckOutput(request, request.model_file));
  return request;
}

}  // namespace updraft::cli
