#include "lsm/table_builder.h"

#include <algorithm>

namespace updraft::lsm {

struct TableBuilder::OpenTable {
  TableFacts facts;
  std::unique_ptr<WritableFile> file;
  std::string smallest;
  Sequence last_sequence = 0;
  Sequence min_sequence = kMaxSequence;
  BlockIndexBuilder index;
  uint64_t block_weight = 0;
  std::vector<uint64_t> key_hashes;
};

TableBuilder::TableBuilder(std::shared_ptr<TableStore> store, const LevelFormat& format)
    : store_(std::move(store)),
      format_(format),
      encoder_(format.codec),
      buffer_charge_(store_->caches().budget) {}

TableBuilder::~TableBuilder() {
  if (table_ == nullptr) return;
  table_->file.reset();
  store_->Delete(table_->facts);
}

uint64_t TableBuilder::bytes() const {
  return table_ == nullptr ? 0 : table_->facts.data_bytes + block_.bytes();
}

absl::Status TableBuilder::Start(std::string_view first_key) {
  auto table = std::make_unique<OpenTable>();
  table->facts = {.number = store_->NewNumber(), .device = format_.device};
  table->smallest = first_key;
  UPDRAFT_ASSIGN_OR_RETURN(table->file, store_->Create(table->facts));
  table_ = std::move(table);
  buffer_.Reserve(store_->volume(format_.device).io_bytes);
  buffer_charge_.Set(buffer_.capacity());
  return absl::OkStatus();
}

absl::Status TableBuilder::Add(const Record& record, const Annotation& annotation) {
  if (table_ == nullptr) {
    UPDRAFT_RETURN_IF_ERROR(Start(record.key));
  } else {
    const int order = record.key.compare(block_.last_key());
    UPDRAFT_CHECK(order > 0 || (order == 0 && record.sequence < table_->last_sequence));
    if (block_.bytes() >= format_.block_bytes) UPDRAFT_RETURN_IF_ERROR(FinishBlock(record.key));
  }
  block_.Add(record);

  OpenTable& table = *table_;
  table.last_sequence = record.sequence;
  table.min_sequence = std::min(table.min_sequence, record.sequence);
  table.block_weight += annotation.weight;
  table.facts.record_bytes += record.key.size() + record.value.size();
  table.facts.max_sequence = std::max(table.facts.max_sequence, record.sequence);
  if (annotation.in_filter) {
    const uint64_t hash = HashedKey(record.key).hash;
    if (table.key_hashes.empty() || table.key_hashes.back() != hash) {
      table.key_hashes.push_back(hash);
    }
  }
  return absl::OkStatus();
}

absl::Status TableBuilder::FinishBlock(std::string_view next_key) {
  TableFacts& facts = table_->facts;
  const std::string_view stored = encoder_.Encode(block_.Finish(), facts.number, facts.data_bytes);
  table_->index.AddBlock(stored.size(), table_->block_weight, block_.last_key(), next_key);
  facts.data_bytes += stored.size();
  facts.weight += std::exchange(table_->block_weight, 0);
  block_.Reset();
  return Write(stored);
}

absl::StatusOr<Table> TableBuilder::Finish(Sequence purged_sequence) {
  UPDRAFT_CHECK(table_ != nullptr);
  UPDRAFT_RETURN_IF_ERROR(FinishBlock(block_.last_key()));
  TableFacts& facts = table_->facts;
  facts.clean_sequence = std::max(table_->min_sequence, purged_sequence);
  const Filter filter(table_->key_hashes, format_.filter_bits_per_key);
  const std::string metadata = EncodeMetadata(table_->index.Finish(), filter, facts);
  facts.file_bytes = facts.data_bytes + metadata.size();
  UPDRAFT_RETURN_IF_ERROR(Write(metadata));
  UPDRAFT_RETURN_IF_ERROR(DrainBuffer());
  if (store_->durable()) UPDRAFT_RETURN_IF_ERROR(table_->file->Sync());

  Table table{std::make_shared<TableFile>(store_, facts), std::move(table_->smallest),
              std::string(block_.last_key())};
  table.file->set_obsolete(true);
  table_.reset();
  UPDRAFT_RETURN_IF_ERROR(table.file->AdoptMetadata(metadata).status());
  return table;
}

absl::Status TableBuilder::Write(std::string_view bytes) {
  while (!bytes.empty()) {
    const size_t count = std::min(bytes.size(), buffer_.capacity() - buffered_bytes_);
    std::copy_n(bytes.data(), count, buffer_.data() + buffered_bytes_);
    buffered_bytes_ += count;
    bytes.remove_prefix(count);
    if (buffered_bytes_ == buffer_.capacity()) UPDRAFT_RETURN_IF_ERROR(DrainBuffer());
  }
  return absl::OkStatus();
}

absl::Status TableBuilder::DrainBuffer() {
  if (buffered_bytes_ == 0) return absl::OkStatus();
  store_->traffic(format_.device).bytes_written.Add(buffered_bytes_);
  return table_->file->Append({buffer_.data(), std::exchange(buffered_bytes_, 0)});
}

}  // namespace updraft::lsm
