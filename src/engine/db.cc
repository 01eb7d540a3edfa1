#include <updraft/db.h>

#include "engine/engine.h"
#include "engine/family_access.h"

namespace updraft {
namespace {

Family DefaultFamily() { return engine::FamilyAccess::Default(); }

}  // namespace

absl::StatusOr<std::unique_ptr<DB>> DB::Open(const Options& options) {
  UPDRAFT_ASSIGN_OR_RETURN(std::unique_ptr<engine::Engine> engine, engine::Engine::Open(options));
  return std::unique_ptr<DB>(new DB(std::move(engine)));
}

DB::DB(std::unique_ptr<engine::Engine> engine) : engine_(std::move(engine)) {}
DB::~DB() = default;

absl::Status DB::Put(std::string_view key, std::string_view value, const WriteOptions& options) {
  return Put(DefaultFamily(), key, value, options);
}

absl::Status DB::Put(Family family, std::string_view key, std::string_view value,
                     const WriteOptions& options) {
  WriteBatch batch;
  batch.Put(family, key, value);
  return Write(batch, options);
}

absl::Status DB::Merge(std::string_view key, std::string_view operand,
                       const WriteOptions& options) {
  return Merge(DefaultFamily(), key, operand, options);
}

absl::Status DB::Merge(Family family, std::string_view key, std::string_view operand,
                       const WriteOptions& options) {
  WriteBatch batch;
  batch.Merge(family, key, operand);
  return Write(batch, options);
}

absl::Status DB::Delete(std::string_view key, const WriteOptions& options) {
  return Delete(DefaultFamily(), key, options);
}

absl::Status DB::Delete(Family family, std::string_view key, const WriteOptions& options) {
  WriteBatch batch;
  batch.Delete(family, key);
  return Write(batch, options);
}

absl::Status DB::SingleDelete(std::string_view key, const WriteOptions& options) {
  return SingleDelete(DefaultFamily(), key, options);
}

absl::Status DB::SingleDelete(Family family, std::string_view key, const WriteOptions& options) {
  WriteBatch batch;
  batch.SingleDelete(family, key);
  return Write(batch, options);
}

absl::Status DB::DeleteRange(std::string_view begin, std::string_view end,
                             const WriteOptions& options) {
  return DeleteRange(DefaultFamily(), begin, end, options);
}

absl::Status DB::DeleteRange(Family family, std::string_view begin, std::string_view end,
                             const WriteOptions& options) {
  WriteBatch batch;
  batch.DeleteRange(family, begin, end);
  return Write(batch, options);
}

GetResult DB::Get(std::string_view key, const ReadOptions& options) {
  return Get(DefaultFamily(), key, options);
}

GetResult DB::Get(Family family, std::string_view key, const ReadOptions& options) {
  std::string value;
  return engine::AsGetResult(GetInto(family, key, value, options), std::move(value));
}

absl::StatusOr<bool> DB::GetInto(std::string_view key, std::string& value,
                                 const ReadOptions& options) {
  return GetInto(DefaultFamily(), key, value, options);
}

absl::StatusOr<bool> DB::GetInto(Family family, std::string_view key, std::string& value,
                                 const ReadOptions& options) {
  absl::StatusOr<bool> found = engine_->Get(family, key, value, options);
  if (!found.value_or(false)) value.clear();
  engine_->tracer().NoteGet(family, key, found, value);
  return found;
}

std::vector<GetResult> DB::MultiGet(std::span<const std::string_view> keys,
                                    const ReadOptions& options) {
  return MultiGet(DefaultFamily(), keys, options);
}

std::vector<GetResult> DB::MultiGet(Family family, std::span<const std::string_view> keys,
                                    const ReadOptions& options) {
  std::vector<GetResult> results = engine_->MultiGet(family, keys, options);
  engine_->tracer().NoteMultiGet(family, keys, results);
  return results;
}

Iterator DB::NewIterator(const ReadOptions& options) {
  return NewIterator(DefaultFamily(), options);
}

Iterator DB::NewIterator(Family family, const ReadOptions& options) {
  std::unique_ptr<engine::VisibleRecords> records = engine_->Scan(family, options);
  auto trace = records->status().ok() ? engine_->tracer().NewScan(family) : nullptr;
  return {std::move(records), std::move(trace)};
}

absl::StatusOr<RangeSize> DB::ApproximateSize(std::string_view begin,
                                              std::optional<std::string_view> end) {
  return ApproximateSize(DefaultFamily(), begin, end);
}

absl::StatusOr<RangeSize> DB::ApproximateSize(Family family, std::string_view begin,
                                              std::optional<std::string_view> end) {
  return engine_->ApproximateSize(family, begin, end);
}

absl::StatusOr<std::optional<KeyLocation>> DB::Locate(std::string_view key) {
  return Locate(DefaultFamily(), key);
}

absl::StatusOr<std::optional<KeyLocation>> DB::Locate(Family family, std::string_view key) {
  return engine_->Locate(family, key);
}

absl::Status DB::Write(const WriteBatch& batch, const WriteOptions& options) {
  UPDRAFT_RETURN_IF_ERROR(engine_->Write(batch, options));
  engine_->tracer().NoteWrite(batch);
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> DB::Warm(std::span<const std::string_view> keys) {
  return Warm(DefaultFamily(), keys);
}

absl::StatusOr<uint64_t> DB::Warm(Family family, std::span<const std::string_view> keys) {
  return engine_->Warm(family, keys);
}

absl::Status DB::StartTrace(const std::filesystem::path& file, const TraceOptions& options) {
  return engine_->StartTrace(file, options);
}

absl::StatusOr<TraceSummary> DB::StopTrace() { return engine_->StopTrace(); }

absl::StatusOr<Family> DB::CreateFamily(std::string_view name, const FamilyOptions& options) {
  return engine_->CreateFamily(name, options);
}

absl::StatusOr<Family> DB::GetFamily(std::string_view name) const {
  return engine_->GetFamily(name);
}

absl::Status DB::Checkpoint(const std::filesystem::path& fast_dir,
                            const std::filesystem::path& slow_dir) {
  return engine_->Checkpoint(fast_dir, slow_dir);
}

std::vector<std::string> DB::ListFamilies() const { return engine_->ListFamilies(); }
absl::Status DB::DropFamily(Family family) { return engine_->DropFamily(family); }
Snapshot DB::GetSnapshot() { return engine_->GetSnapshot(); }
absl::Status DB::Flush() { return engine_->Flush(); }
absl::Status DB::CompactAll() { return engine_->CompactAll(); }
absl::Status DB::WaitForIdle() { return engine_->WaitForIdle(); }
absl::Status DB::SetFastBytes(uint64_t fast_bytes) { return engine_->SetFastBytes(fast_bytes); }
absl::Status DB::Close() { return engine_->Close(); }
Stats DB::GetStats() const { return engine_->GetStats(); }

}  // namespace updraft
