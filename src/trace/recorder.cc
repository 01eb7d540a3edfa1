#include "trace/recorder.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>
#include <system_error>

#include "base/status.h"

namespace updraft::trace {
namespace {

constexpr uint64_t kLeastMaxBytes = uint64_t{64} << 10;
constexpr uint64_t kLeastBufferBytes = uint64_t{512} << 10;
constexpr uint64_t kMostBufferBytes = uint64_t{16} << 20;
constexpr uint64_t kMemoryPerBufferByte = 32;
// For the end of a round and of the trace.
constexpr uint64_t kClosingBytes = 2 * (base::kRecordHeaderBytes + 1 + base::kMaxVarintBytes);

absl::Status CheckTraceOptions(const TraceOptions& options) {
  if (options.one_in == 0) return absl::InvalidArgumentError("one_in must be at least 1");
  if (options.max_bytes < kLeastMaxBytes) {
    return absl::InvalidArgumentError(fmt::format("max_bytes must be at least {}", kLeastMaxBytes));
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Recorder::Start(Plan plan) {
  if (thread_.joinable()) {
    return absl::FailedPreconditionError(
        fmt::format("the trace in {} has not been stopped", plan_.file.native()));
  }
  TraceOptions& options = plan.options;
  UPDRAFT_RETURN_IF_ERROR(CheckTraceOptions(options));
  if (options.file_system == nullptr) options.file_system = DefaultFileSystem();
  UPDRAFT_ASSIGN_OR_RETURN(
      auto file, base::RecordWriter::Create(*options.file_system, {plan.file, kTraceMagic}));
  UPDRAFT_RETURN_IF_ERROR(file->Append(
      EncodeBegin({clock_->WallMillis(), plan.data_bytes, options.one_in, options.sampling})));

  one_in_ = options.one_in;
  samples_keys_ = options.sampling == TraceSampling::kKeys;
  keeps_values_ = options.values;
  {
    const std::lock_guard lock(families_mutex_);
    unwritten_families_ = std::move(plan.families);
  }
  // A small file gets small chunks, so that it can end near its limit.
  const uint64_t buffer_bytes =
      std::clamp(std::min(plan.memory->limit_bytes() / kMemoryPerBufferByte, options.max_bytes),
                 kLeastBufferBytes, kMostBufferBytes);
  charge_.emplace(plan.memory, buffer_bytes);
  plan_ = std::move(plan);
  file_ = std::move(file);
  summary_ = {};
  failure_ = absl::OkStatus();
  buffer_.Open(buffer_bytes);
  try {
    thread_ = std::thread([this] { WriteRounds(); });
  } catch (const std::system_error& error) {
    buffer_.Close();
    WriteRounds();
    return absl::ResourceExhaustedError(fmt::format("cannot start a thread: {}", error.what()));
  }
  return absl::OkStatus();
}

absl::StatusOr<TraceSummary> Recorder::Stop() {
  if (!thread_.joinable()) return absl::FailedPreconditionError("no trace has been started");
  buffer_.Close();
  thread_.join();
  plan_ = {};
  UPDRAFT_RETURN_IF_ERROR(failure_);
  return summary_;
}

void Recorder::NameFamily(uint64_t id, std::string_view name) {
  const std::lock_guard lock(families_mutex_);
  if (is_recording()) unwritten_families_.emplace(id, name);
}

void Recorder::WriteRounds() {
  for (bool is_last = false; !is_last;) {
    QueryBuffer::Round round = buffer_.TakeRound();
    is_last = round.is_last;
    if (failure_.ok() && !summary_.reached_max_bytes) failure_ = WriteRound(round);
    buffer_.Recycle(std::move(round));
    if (!failure_.ok() || summary_.reached_max_bytes) buffer_.Close();
  }
  if (failure_.ok()) failure_ = file_->Append(EncodeEnd(summary_.reached_max_bytes));
  if (failure_.ok()) failure_ = file_->Sync();
  summary_.file_bytes = file_->file_bytes();
  file_.reset();
  charge_.reset();
  if (!failure_.ok()) plan_.on_failure(failure_);
}

absl::Status Recorder::WriteRound(const QueryBuffer::Round& round) {
  std::map<uint64_t, std::string> families;
  {
    const std::lock_guard lock(families_mutex_);
    families.swap(unwritten_families_);
  }
  for (const auto& [id, name] : families) {
    UPDRAFT_RETURN_IF_ERROR(WriteIfRoom({EncodeFamily(id, name)}));
  }
  if (round.chunks.empty() && round.dropped_queries == summary_.dropped_queries) {
    return absl::OkStatus();
  }
  constexpr char kChunkPart = static_cast<char>(TracePart::kChunk);
  for (const Chunk& chunk : round.chunks) {
    UPDRAFT_RETURN_IF_ERROR(WriteIfRoom({{&kChunkPart, 1}, chunk.queries()}));
    if (!summary_.reached_max_bytes) summary_.queries += chunk.count;
  }
  summary_.dropped_queries = round.dropped_queries;
  const std::string round_end = EncodeRoundEnd(round.dropped_queries);
  UPDRAFT_RETURN_IF_ERROR(WriteIfRoom({round_end}));
  return summary_.reached_max_bytes ? file_->Append(round_end) : absl::OkStatus();
}

absl::Status Recorder::WriteIfRoom(std::initializer_list<std::string_view> parts) {
  uint64_t bytes = file_->file_bytes() + base::kRecordHeaderBytes + kClosingBytes;
  for (const std::string_view part : parts) {
    bytes += part.size();
  }
  if (bytes > plan_.options.max_bytes) summary_.reached_max_bytes = true;
  if (summary_.reached_max_bytes) return absl::OkStatus();
  return file_->Append(std::span(parts.begin(), parts.size()));
}

}  // namespace updraft::trace
