#include "bench/driver/client.h"

#include "bench/workload/script.h"
#include "src/base/status.h"
#include "src/text/text.h"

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
    case Operation::kMerge:
    case Operation::kDelete:
      return Update(request.operation, request);
    case Operation::kInsert:
    case Operation::kDeleteRange:
      return Write(request.operation, request, 0);
    case Operation::kScan:
    case Operation::kScanBack:
      return Scan(request);
    case Operation::kReadModifyWrite:
      return ReadModifyWrite(request);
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

void Client::NoteExpected(uint64_t record) {
  oldest_allowed_ = ledger_.OldestAllowed(record);
  const bool was_written =
      oldest_allowed_ > 0 || (workload_.is_prepared && record < workload_.records);
  must_exist_ = !workload_.script || (was_written && !workload_.script->MayBeDeleted(record));
}

absl::Status Client::CheckAbsent() const {
  return must_exist_ ? MissingKey(key_) : absl::OkStatus();
}

void Client::CountHit(uint64_t slow_reads_before) {
  const bool is_hit = DeviceModel::ReadsByThisThread() == slow_reads_before;
  (is_hit ? score_.hits : score_.misses).Add(1);
}

absl::Status Client::Read(uint64_t record) {
  NoteExpected(record);
  const uint64_t slow_reads = DeviceModel::ReadsByThisThread();
  const std::optional<Stopwatch> stopwatch = StartIfTimed();
  UPDRAFT_ASSIGN_OR_RETURN(const bool found, engine_.Get(key_, value_));
  if (stopwatch) score_.latency[Operation::kRead].Record(stopwatch->Nanos());
  CountHit(slow_reads);
  return found ? codec_.Check(key_, value_, oldest_allowed_) : CheckAbsent();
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

absl::Status Client::Write(Operation operation, const Request& request, uint64_t version) {
  if (operation == Operation::kDeleteRange) {
    WriteKey(workload_, request.batch.front(), value_);
  } else if (operation != Operation::kDelete) {
    codec_.Write(key_, version, value_, request.value_bytes);
  }
  const std::optional<Stopwatch> stopwatch = StartIfTimed();
  UPDRAFT_RETURN_IF_ERROR(Apply(operation));
  if (stopwatch) score_.latency[operation].Record(stopwatch->Nanos());
  return absl::OkStatus();
}

absl::Status Client::Apply(Operation operation) {
  if (operation == Operation::kMerge) return engine_.Merge(key_, value_);
  if (operation == Operation::kDelete) return engine_.Delete(key_);
  if (operation == Operation::kDeleteRange) return engine_.DeleteRange(key_, value_);
  return engine_.Put(key_, value_);
}

// A deletion is a version too, so a value that outlives it is stale.
absl::Status Client::Update(Operation operation, const Request& request) {
  const VersionLedger::Update update = ledger_.BeginUpdate(request.record);
  // A failed write may take effect at any later time, so it stays in flight.
  UPDRAFT_RETURN_IF_ERROR(Write(operation, request, update.version));
  ledger_.FinishUpdate(request.record, update);
  return absl::OkStatus();
}

absl::Status Client::ReadModifyWrite(const Request& request) {
  const Stopwatch stopwatch;
  UPDRAFT_RETURN_IF_ERROR(Read(request.record));
  UPDRAFT_RETURN_IF_ERROR(Update(Operation::kUpdate, request));
  score_.latency[Operation::kReadModifyWrite].Record(stopwatch.Nanos());
  return absl::OkStatus();
}

absl::Status Client::Scan(const Request& request) {
  NoteExpected(request.record);
  const bool forward = request.operation == Operation::kScan;
  uint64_t seen = 0;
  absl::Status verdict;
  const auto visit = [&](std::string_view key, std::string_view value) {
    verdict = CheckScanned(key, value, seen == 0, forward);
    previous_key_ = key;
    return ++seen < request.scan_records && verdict.ok();
  };
  const uint64_t slow_reads = DeviceModel::ReadsByThisThread();
  const Stopwatch stopwatch;
  UPDRAFT_RETURN_IF_ERROR(engine_.Scan(key_, forward, std::cref(visit)));
  score_.latency[request.operation].Record(stopwatch.Nanos());
  if (workload_.weights[Operation::kRead] == 0) CountHit(slow_reads);
  return seen == 0 ? CheckAbsent() : verdict;
}

absl::Status Client::CheckScanned(std::string_view key, std::string_view value, bool is_first,
                                  bool forward) const {
  if (is_first && key == key_) return codec_.Check(key, value, oldest_allowed_);
  if (is_first) UPDRAFT_RETURN_IF_ERROR(CheckAbsent());
  const std::string_view before = is_first ? key_ : previous_key_;
  if (forward ? key <= before : key >= before) {
    return absl::DataLossError(
        fmt::format("a scan is out of order: {} came after {}", Quote(key), Quote(before)));
  }
  return codec_.Check(key, value, 0);
}

}  // namespace updraft::bench
