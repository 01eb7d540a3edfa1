#include <updraft/db.h>

#include "engine/engine.h"
#include "engine/visible_records.h"

namespace updraft {

absl::StatusOr<std::unique_ptr<DB>> DB::Open(const Options& options) {
  UPDRAFT_ASSIGN_OR_RETURN(std::unique_ptr<engine::Engine> engine, engine::Engine::Open(options));
  return std::unique_ptr<DB>(new DB(std::move(engine)));
}

DB::DB(std::unique_ptr<engine::Engine> engine) : engine_(std::move(engine)) {}
DB::~DB() = default;

absl::Status DB::Put(std::string_view key, std::string_view value, const WriteOptions& options) {
  WriteBatch batch;
  batch.Put(key, value);
  return Write(batch, options);
}

absl::Status DB::Delete(std::string_view key, const WriteOptions& options) {
  WriteBatch batch;
  batch.Delete(key);
  return Write(batch, options);
}

absl::Status DB::Write(const WriteBatch& batch, const WriteOptions& options) {
  return engine_->Write(batch, options);
}

absl::StatusOr<std::optional<std::string>> DB::Get(std::string_view key,
                                                   const ReadOptions& options) {
  return engine_->Get(key, options);
}

Iterator DB::NewIterator(const ReadOptions& options) {
  return Iterator(std::make_unique<engine::VisibleRecords>(engine_->Pin(options)));
}

Snapshot DB::GetSnapshot() { return engine_->GetSnapshot(); }
absl::Status DB::Flush() { return engine_->Flush(); }
absl::Status DB::CompactAll() { return engine_->CompactAll(); }
absl::Status DB::WaitForIdle() { return engine_->WaitForIdle(); }
absl::Status DB::Close() { return engine_->Close(); }
Stats DB::GetStats() const { return engine_->GetStats(); }

}  // namespace updraft
