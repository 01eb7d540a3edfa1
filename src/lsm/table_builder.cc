#include "lsm/table_builder.h"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/key_order.h"
#include "base/status.h"
#include "lsm/table_output.h"

namespace updraft::lsm {
namespace {

// So that the index of partitions is much smaller than their indexes, however long the keys are.
constexpr size_t kMinBlocksPerPartition = 8;

// About what a block's restarts and trailer take, with one more record's header.
constexpr uint64_t kBlockOverheadBytes = 32;
// A smaller block would not be worth its place in the index.
constexpr size_t kLeastPagedBlockFraction = 4;

}  // namespace

struct TableBuilder::OpenTable {
  TableFacts facts;
  std::unique_ptr<TableOutput> file;
  std::string smallest;
  Sequence last_sequence = 0;
  Sequence min_sequence = kMaxSequence;
  BlockIndexBuilder partitions;
  std::vector<uint64_t> stored_index_bytes;

  // Of the open partition:
  uint64_t partition_offset = 0;
  uint64_t partition_weight = 0;
  BlockIndexBuilder index;
  std::vector<uint64_t> key_hashes;

  uint64_t block_weight = 0;
};

TableBuilder::TableBuilder(std::shared_ptr<TableStore> store, LevelFormat format)
    : store_(std::move(store)),
      format_(std::move(format)),
      encoder_(format_.codec),
      buffer_charge_(store_->caches().budget) {}

TableBuilder::~TableBuilder() = default;

uint64_t TableBuilder::bytes() const {
  return table_ == nullptr ? 0 : table_->facts.data_bytes + block_.bytes();
}

absl::Status TableBuilder::Start(std::string_view first_key) {
  auto table = std::make_unique<OpenTable>();
  UPDRAFT_ASSIGN_OR_RETURN(table->file,
                           TableOutput::Create(*store_, format_.device, format_.table_bytes));
  table->facts.number = table->file->number();
  table->smallest = first_key;
  table_ = std::move(table);
  buffer_.Reserve(store_->volume(format_.device).io_bytes);
  buffer_charge_.Set(buffer_.capacity());
  store_->caches().YieldMemory();
  return absl::OkStatus();
}

absl::Status TableBuilder::Add(const Record& record, const Annotation& annotation) {
  if (table_ == nullptr) {
    UPDRAFT_RETURN_IF_ERROR(Start(record.key));
  } else {
    const int order = base::CompareKeys(record.key, block_.last_key());
    if (order < 0 || (order == 0 && record.sequence >= table_->last_sequence)) {
      return absl::DataLossError("the records that a compaction has read are out of order");
    }
    if (IsBlockFull(record)) {
      UPDRAFT_RETURN_IF_ERROR(FinishBlock(record.key));
      if (order > 0 && IsPartitionFull()) UPDRAFT_RETURN_IF_ERROR(FinishPartition(record.key));
    }
  }
  block_.Add(record);

  OpenTable& table = *table_;
  table.last_sequence = record.sequence;
  table.min_sequence = std::min(table.min_sequence, record.sequence);
  table.block_weight += annotation.weight;
  if (record.is_copy) table.partition_weight += record.key.size() + record.value.size();
  TableContents& contents = table.facts.contents;
  ++contents.records;
  if (record.kind == Kind::kDelete) ++contents.deletions;
  if (record.kind == Kind::kOperand) ++contents.operands;
  contents.record_bytes += record.key.size() + record.value.size();
  contents.max_sequence = std::max(contents.max_sequence, record.sequence);
  if (annotation.in_filter) {
    const uint64_t hash = HashedKey(record.key).hash;
    if (table.key_hashes.empty() || table.key_hashes.back() != hash) {
      table.key_hashes.push_back(hash);
    }
  }
  return absl::OkStatus();
}

// Direct I/O reads whole pages. So a record that lies across two gets a block of its own, and the
// others cost one page each.
bool TableBuilder::IsBlockFull(const Record& next) const {
  const bool has_its_size = block_.bytes() >= format_.block_bytes;
  if (!format_.follows_pages) return has_its_size;
  const uint64_t end =
      table_->facts.data_bytes % kDirectIoAlignment + block_.bytes() + kBlockOverheadBytes;
  if (end + next.key.size() + next.value.size() > kDirectIoAlignment) {
    return block_.bytes() >= format_.block_bytes / kLeastPagedBlockFraction;
  }
  return has_its_size && kDirectIoAlignment - end >= format_.block_bytes;
}

absl::Status TableBuilder::FinishBlock(std::string_view next_key) {
  TableFacts& facts = table_->facts;
  const std::string_view stored = encoder_.Encode(block_.Finish(), facts.number, facts.data_bytes);
  table_->index.AddBlock(stored.size(), table_->block_weight, block_.last_key(), next_key);
  facts.data_bytes += stored.size();
  table_->partition_weight += std::exchange(table_->block_weight, 0);
  UPDRAFT_RETURN_IF_ERROR(Write(stored));
  block_.Reset();
  return absl::OkStatus();
}

bool TableBuilder::IsPartitionFull() const {
  const uint64_t filter_bytes = table_->key_hashes.size() * format_.filter_bits_per_key / 8;
  return table_->index.block_count() >= kMinBlocksPerPartition &&
         table_->index.bytes() + filter_bytes >= format_.index_bytes;
}

std::string TableBuilder::TakeIndex() {
  const Filter filter(table_->key_hashes, format_.filter_bits_per_key);
  table_->key_hashes.clear();
  return EncodePartition(table_->index.Finish(), filter);
}

void TableBuilder::ListPartition(std::string_view next_key) {
  OpenTable& table = *table_;
  const uint64_t begin = std::exchange(table.partition_offset, table.facts.data_bytes);
  const uint64_t weight = std::exchange(table.partition_weight, 0);
  table.partitions.AddBlock(table.facts.data_bytes - begin, weight, block_.last_key(), next_key);
  table.facts.contents.weight += weight;
}

absl::Status TableBuilder::FinishPartition(std::string_view next_key) {
  TableFacts& facts = table_->facts;
  BlockEncoder encoder(Codec::kNone);
  std::string index = TakeIndex();
  const std::string_view stored = encoder.Encode(index, facts.number, facts.data_bytes);
  table_->stored_index_bytes.push_back(stored.size());
  facts.data_bytes += stored.size();
  ListPartition(next_key);
  return Write(stored);
}

absl::StatusOr<Table> TableBuilder::Finish(Sequence purged_sequence) {
  UPDRAFT_CHECK(table_ != nullptr);
  UPDRAFT_RETURN_IF_ERROR(FinishBlock(block_.last_key()));
  ListPartition(block_.last_key());
  TableFacts& facts = table_->facts;
  facts.contents.clean_sequence = std::max(table_->min_sequence, purged_sequence);
  const base::PagedString tail =
      EncodeTail({format_.origin, table_->smallest, table_->partitions.Finish(),
                  table_->stored_index_bytes, TakeIndex()},
                 facts);
  UPDRAFT_RETURN_IF_ERROR(Write(tail));
  UPDRAFT_RETURN_IF_ERROR(DrainBuffer());
  UPDRAFT_RETURN_IF_ERROR(table_->file->Finish());
  facts.file_bytes = facts.data_bytes + tail.size();
  facts.device = table_->file->device();

  Table table{std::make_shared<TableFile>(store_, facts), std::move(table_->smallest),
              std::string(block_.last_key())};
  table.file->set_obsolete(true);
  table_.reset();
  UPDRAFT_RETURN_IF_ERROR(table.file->AdoptTail(tail).status());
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
  return table_->file->Append({buffer_.data(), std::exchange(buffered_bytes_, 0)});
}

}  // namespace updraft::lsm
