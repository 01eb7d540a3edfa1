#include "bench/driver/client.h"

#include "src/base/status.h"
#include "tools/text/text.h"

namespace updraft::bench {
namespace {

absl::Status MissingKey(std::string_view key) {
  return absl::DataLossError(fmt::format("key {} was written but is missing", Quote(key)));
}

}  // namespace

absl::Status Client::Perform(const Request& request) {
  WriteKey(workload_, request.record, key_);
  UPDRAFT_RETURN_IF_ERROR(Dispatch(request));
  score_.operations.Add(1);
  return absl::OkStatus();
}

absl::Status Client::Dispatch(const Request& request) {
  switch (request.operation) {
    case Operation::kUpdate:
      return Update(request.record);
    case Operation::kInsert:
      return Write(Operation::kInsert, 0);
    case Operation::kScan:
      return Scan(request);
    case Operation::kReadModifyWrite:
      return ReadModifyWrite(request.record);
    case Operation::kGets:
    case Operation::kMultiGet:
      return ReadBatch(request);
    case Operation::kRead:
      break;
  }
  return Read(request.record);
}

std::optional<Stopwatch> Client::StartIfTimed() {
  if (++untimed_operations_ < workload_.operations_per_timing) return std::nullopt;
  untimed_operations_ = 0;
  return Stopwatch();
}

absl::Status Client::Read(uint64_t record) {
  const uint64_t oldest_allowed = ledger_.OldestAllowed(record);
  const uint64_t slow_reads = DeviceModel::ReadsByThisThread();
  const std::optional<Stopwatch> stopwatch = StartIfTimed();
  UPDRAFT_ASSIGN_OR_RETURN(const bool found, engine_.Get(key_, value_));
  if (stopwatch) score_.latency[Operation::kRead].Record(stopwatch->Nanos());
  const bool is_hit = DeviceModel::ReadsByThisThread() == slow_reads;
  (is_hit ? score_.hits : score_.misses).Add(1);
  return found ? codec_.Check(key_, value_, oldest_allowed) : MissingKey(key_);
}

// No mix has both batches and updates, so any version will do.
absl::Status Client::ReadBatch(const Request& request) {
  batch_.resize(request.batch.size());
  for (size_t i = 0; i < batch_.size(); ++i) {
    WriteKey(workload_, request.batch[i], batch_[i].key);
  }
  const Stopwatch stopwatch;
  const bool together = request.operation == Operation::kMultiGet;
  UPDRAFT_RETURN_IF_ERROR(together ? engine_.MultiGet(batch_) : engine_.GetEach(batch_));
  score_.latency[request.operation].Record(stopwatch.Nanos());
  for (const Record& record : batch_) {
    if (record.value.empty()) return MissingKey(record.key);
    UPDRAFT_RETURN_IF_ERROR(codec_.Check(record.key, record.value, 0));
  }
  return absl::OkStatus();
}

absl::Status Client::Write(Operation operation, uint64_t version) {
  codec_.Write(key_, version, value_);
  const std::optional<Stopwatch> stopwatch = StartIfTimed();
  UPDRAFT_RETURN_IF_ERROR(engine_.Put(key_, value_));
  if (stopwatch) score_.latency[operation].Record(stopwatch->Nanos());
  return absl::OkStatus();
}

absl::Status Client::Update(uint64_t record) {
  const VersionLedger::Update update = ledger_.BeginUpdate(record);
  // A failed write may take effect at any later time, so it stays in flight.
  UPDRAFT_RETURN_IF_ERROR(Write(Operation::kUpdate, update.version));
  ledger_.FinishUpdate(record, update);
  return absl::OkStatus();
}

absl::Status Client::ReadModifyWrite(uint64_t record) {
  const Stopwatch stopwatch;
  UPDRAFT_RETURN_IF_ERROR(Read(record));
  UPDRAFT_RETURN_IF_ERROR(Update(record));
  score_.latency[Operation::kReadModifyWrite].Record(stopwatch.Nanos());
  return absl::OkStatus();
}

absl::Status Client::Scan(const Request& request) {
  oldest_allowed_ = ledger_.OldestAllowed(request.record);
  uint64_t seen = 0;
  absl::Status verdict;
  const auto visit = [&](std::string_view key, std::string_view value) {
    verdict = CheckScanned(key, value, seen == 0);
    previous_key_ = key;
    return ++seen < request.scan_records && verdict.ok();
  };
  const Stopwatch stopwatch;
  UPDRAFT_RETURN_IF_ERROR(engine_.Scan(key_, std::cref(visit)));
  score_.latency[Operation::kScan].Record(stopwatch.Nanos());
  return seen == 0 ? MissingKey(key_) : verdict;
}

absl::Status Client::CheckScanned(std::string_view key, std::string_view value,
                                  bool is_first) const {
  if (is_first) return key == key_ ? codec_.Check(key, value, oldest_allowed_) : MissingKey(key_);
  if (key <= previous_key_) {
    return absl::DataLossError(
        fmt::format("a scan is out of order: {} came after {}", Quote(key), Quote(previous_key_)));
  }
  return codec_.Check(key, value, 0);
}

}  // namespace updraft::bench
