#include "tests/differential/reference.h"

#include <rocksdb/compaction_filter.h>
#include <rocksdb/db.h>
#include <rocksdb/env.h>
#include <rocksdb/merge_operator.h>
#include <rocksdb/utilities/checkpoint.h>

#include "tests/support/features.h"

namespace updraft::test::differential {
namespace {

void Must(const rocksdb::Status& status, Where where = Where::current()) {
  if (!status.ok()) Throw("RocksDB: " + status.ToString(), where);
}

class ReferenceOperator final : public rocksdb::MergeOperator {
 public:
  explicit ReferenceOperator(Merging merging) : merging_(merging) {}

  const char* Name() const override { return "reference"; }

  bool FullMergeV2(const MergeOperationInput& input, MergeOperationOutput* output) const override {
    std::optional<std::string> value;
    if (input.existing_value != nullptr) value = input.existing_value->ToString();
    for (const rocksdb::Slice& operand : input.operand_list) {
      value = Merged(value, operand.ToString());
    }
    output->new_value = value.value();
    return true;
  }

 private:
  std::string Merged(const std::optional<std::string>& value, const std::string& operand) const {
    if (merging_ == Merging::kDigest) return Digest(value, operand);
    if (!value) return operand;
    if (merging_ == Merging::kAdd) return Counter(CountOf(*value) + CountOf(operand));
    return *value + std::string(kSeparator) + operand;
  }

  const Merging merging_;
};

class ReferenceFilter final : public rocksdb::CompactionFilter {
 public:
  explicit ReferenceFilter(const Purge& purge) : purge_(purge) {}

  const char* Name() const override { return "purge"; }

  bool Filter(int /*level*/, const rocksdb::Slice& key, const rocksdb::Slice& /*value*/,
              std::string* new_value, bool* value_changed) const override {
    const auto decision = purge_.Decide(key.ToStringView(), *new_value);
    *value_changed = decision == updraft::CompactionFilter::Decision::kReplace;
    return decision == updraft::CompactionFilter::Decision::kRemove;
  }

 private:
  const Purge& purge_;
};

// RocksDB's own prefixes need an extractor and fixed lengths, so the prefix becomes two bounds.
Bounds WithoutPrefix(Bounds bounds) {
  std::string past = std::exchange(bounds.prefix, "");
  if (!past.empty()) bounds.lower = std::max(bounds.lower.value_or(""), past);
  past.erase(past.find_last_not_of('\xff') + 1);
  if (past.empty()) return bounds;
  past.back() = static_cast<char>(static_cast<unsigned char>(past.back()) + 1);
  bounds.upper = std::min(bounds.upper.value_or(past), past);
  return bounds;
}

class BoundedIterator final : public ReferenceIterator {
 public:
  BoundedIterator(rocksdb::DB& db, rocksdb::ColumnFamilyHandle* family, const Bounds& bounds,
                  const rocksdb::Snapshot* snapshot)
      : bounds_(WithoutPrefix(bounds)) {
    rocksdb::ReadOptions options;
    options.snapshot = snapshot;
    if (bounds_.lower) options.iterate_lower_bound = &lower_.emplace(*bounds_.lower);
    if (bounds_.upper) options.iterate_upper_bound = &upper_.emplace(*bounds_.upper);
    iterator_.reset(db.NewIterator(options, family));
  }

  void Make(Move move, std::string_view target) override {
    if (move == Move::kFirst) iterator_->SeekToFirst();
    if (move == Move::kLast) iterator_->SeekToLast();
    if (move == Move::kSeek) iterator_->Seek(target);
    if (move == Move::kSeekForPrev) iterator_->SeekForPrev(target);
    if (move == Move::kNext && Valid()) iterator_->Next();
    if (move == Move::kPrev && Valid()) iterator_->Prev();
    Must(iterator_->status());
  }

  bool Valid() const override { return iterator_->Valid(); }
  std::string_view key() const override { return Valid() ? iterator_->key().ToStringView() : ""; }
  std::string_view value() const override {
    return Valid() ? iterator_->value().ToStringView() : "";
  }

 private:
  const Bounds bounds_;
  std::optional<rocksdb::Slice> lower_;
  std::optional<rocksdb::Slice> upper_;
  std::unique_ptr<rocksdb::Iterator> iterator_;
};

}  // namespace

struct Reference::State {
  rocksdb::ColumnFamilyOptions OptionsFor(const FamilyShape& shape) const {
    rocksdb::ColumnFamilyOptions options;
    options.compression = rocksdb::kNoCompression;
    if (shape.filtered) options.compaction_filter = &filter;
    if (shape.merging != Merging::kNone) {
      options.merge_operator = std::make_shared<ReferenceOperator>(shape.merging);
    }
    return options;
  }

  const ReferenceFilter filter;
  const std::string directory;
  std::unique_ptr<rocksdb::DB> db = nullptr;
  std::map<std::string, std::unique_ptr<rocksdb::ColumnFamilyHandle>> families = {};
};

ReferenceDisk NewReferenceDisk() {
  return ReferenceDisk(rocksdb::NewMemEnv(rocksdb::Env::Default()));
}

Reference::Reference(const ReferenceDisk& disk, const std::string& directory, const Schema& schema,
                     const Purge& purge, bool read_only)
    : state_(new State{ReferenceFilter(purge), directory}) {
  rocksdb::DBOptions options;
  options.env = disk.get();
  options.create_if_missing = true;
  options.create_missing_column_families = true;
  options.info_log_level = rocksdb::InfoLogLevel::ERROR_LEVEL;
  options.max_file_opening_threads = 1;
  std::vector<rocksdb::ColumnFamilyDescriptor> descriptors;
  for (const auto& [name, shape] : schema) {
    descriptors.emplace_back(name, state_->OptionsFor(shape));
  }
  std::vector<rocksdb::ColumnFamilyHandle*> handles;
  rocksdb::DB* db = nullptr;
  Must(read_only ? rocksdb::DB::OpenForReadOnly(options, directory, descriptors, &handles, &db)
                 : rocksdb::DB::Open(options, directory, descriptors, &handles, &db));
  state_->db.reset(db);
  for (rocksdb::ColumnFamilyHandle* handle : handles) {
    state_->families[handle->GetName()].reset(handle);
  }
}

Reference::~Reference() = default;

void Reference::CreateFamily(const std::string& name, const FamilyShape& shape) {
  rocksdb::ColumnFamilyHandle* handle = nullptr;
  Must(state_->db->CreateColumnFamily(state_->OptionsFor(shape), name, &handle));
  state_->families[name].reset(handle);
}

void Reference::DropFamily(const std::string& name) {
  Must(state_->db->DropColumnFamily(state_->families.at(name).get()));
  state_->families.erase(name);
}

std::vector<std::string> Reference::ListFamilies() const {
  std::vector<std::string> names;
  Must(rocksdb::DB::ListColumnFamilies(state_->db->GetDBOptions(), state_->directory, &names));
  return names;
}

void Reference::Write(const std::vector<Change>& changes) {
  rocksdb::WriteBatch batch;
  for (const auto& [kind, name, key, value] : changes) {
    rocksdb::ColumnFamilyHandle* const family = state_->families.at(name).get();
    if (kind == Change::kPut) Must(batch.Put(family, key, value));
    if (kind == Change::kMerge) Must(batch.Merge(family, key, value));
    if (kind == Change::kDelete) Must(batch.Delete(family, key));
    if (kind == Change::kSingleDelete) Must(batch.SingleDelete(family, key));
    if (kind == Change::kDeleteRange) Must(batch.DeleteRange(family, key, value));
  }
  Must(state_->db->Write({}, &batch));
}

ReferenceSnapshot Reference::GetSnapshot() {
  rocksdb::DB* const db = state_->db.get();
  return {db->GetSnapshot(), [db](const rocksdb::Snapshot* held) { db->ReleaseSnapshot(held); }};
}

std::optional<std::string> Reference::Get(const std::string& family, std::string_view key,
                                          const ReferenceSnapshot& snapshot) {
  rocksdb::ReadOptions options;
  options.snapshot = snapshot.get();
  std::string value;
  const rocksdb::Status status =
      state_->db->Get(options, state_->families.at(family).get(), key, &value);
  if (status.IsNotFound()) return std::nullopt;
  Must(status);
  return value;
}

std::unique_ptr<ReferenceIterator> Reference::NewIterator(const std::string& family,
                                                          const Bounds& bounds,
                                                          const ReferenceSnapshot& snapshot) {
  return std::make_unique<BoundedIterator>(*state_->db, state_->families.at(family).get(), bounds,
                                           snapshot.get());
}

void Reference::Flush() {
  for (const auto& [name, family] : state_->families) {
    Must(state_->db->Flush({}, family.get()));
  }
}

void Reference::CompactAll() {
  rocksdb::CompactRangeOptions options;
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForce;
  for (const auto& [name, family] : state_->families) {
    Must(state_->db->CompactRange(options, family.get(), nullptr, nullptr));
  }
}

void Reference::Checkpoint(const std::string& directory) {
  rocksdb::Checkpoint* created = nullptr;
  Must(rocksdb::Checkpoint::Create(state_->db.get(), &created));
  const std::unique_ptr<rocksdb::Checkpoint> checkpoint(created);
  Must(checkpoint->CreateCheckpoint(directory));
}

}  // namespace updraft::test::differential
