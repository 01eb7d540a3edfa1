#include "lsm/table_scanner.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>
#include <string_view>

namespace updraft::lsm {

bool TableScanner::Next() {
  if (reader_.Valid()) reader_.Next();
  while (true) {
    const char* fault = reader_.malformed() ? "is malformed" : nullptr;
    if (reader_.Valid()) fault = FaultOf(reader_.record());
    if (fault == nullptr && reader_.Valid()) break;
    if (fault != nullptr) {
      const uint64_t offset = partition_->index.OffsetOf(next_block_ - 1);
      Report(partition_->index.Limit(next_block_ - 1),
             table_.file->Blame(
                 absl::DataLossError(fmt::format("the block at byte {} {}", offset, fault))));
    }
    reader_ = {};
    if (!OpenNextBlock()) return false;
  }
  last_key_.assign(reader_.record().key);
  last_sequence_ = reader_.record().sequence;
  return true;
}

const char* TableScanner::FaultOf(const Record& record) const {
  const int order = last_sequence_ ? record.key.compare(last_key_) : 1;
  if (order < 0 || (order == 0 && record.sequence >= *last_sequence_)) return "is out of order";
  if (record.key > table_.largest || record.sequence > table_.contents().max_sequence) {
    return "holds a record that is not its table's";
  }
  const size_t block = next_block_ - 1;
  const size_t first_block = partition_->index.FindBlock(record.key);
  const bool is_reached =
      first_block == block ||
      (first_block < block && partition_->index.LimitEquals(block - 1, record.key));
  if (!is_reached || index_->FindPartition(record.key) != next_partition_ - 1) {
    return "holds a key that the index does not lead to";
  }
  if (all_in_filter_ && !partition_->filter.MayContain(HashedKey(record.key).hash)) {
    return "holds a key that the filter denies";
  }
  return nullptr;
}

bool TableScanner::OpenNextBlock() {
  while (true) {
    const bool is_used_up = partition_ == nullptr || next_block_ == partition_->index.block_count();
    if (is_used_up && !OpenNextPartition()) return false;
    const size_t block = next_block_++;
    absl::StatusOr<std::string_view> bytes =
        (is_careful_ ? careful_fetcher_ : fetcher_).Fetch(block);
    // The bad sector may be in a block that was only read ahead, and each try at it may take long.
    if (!bytes.ok() && !std::exchange(is_careful_, true)) bytes = careful_fetcher_.Fetch(block);
    if (bytes.ok()) {
      reader_.Reset(*bytes);
      reader_.SeekToFirst();
      return true;
    }
    Report(partition_->index.Limit(block), bytes.status());
  }
}

bool TableScanner::OpenNextPartition() {
  if (!std::exchange(has_begun_, true)) {
    absl::StatusOr<std::shared_ptr<const TableIndex>> index = table_.file->Index();
    if (!index.ok()) Report(table_.largest, index.status());
    index_ = std::move(index).value_or(nullptr);
  }
  while (index_ != nullptr && next_partition_ < index_->tail().partition_count()) {
    const size_t number = next_partition_++;
    auto partition = table_.file->PartitionOf(*index_, number);
    if (!partition.ok()) {
      Report(index_->tail().partitions.Limit(number), partition.status());
      continue;
    }
    partition_ = *std::move(partition);
    next_block_ = 0;
    fetcher_.Reset(*table_.file, partition_->index, partition_->index.block_count());
    careful_fetcher_.Reset(*table_.file, partition_->index, /*end_block=*/0);
    return true;
  }
  return false;
}

void TableScanner::Report(const std::string& last_key, const absl::Status& cause) {
  const std::string& first_key = std::max(last_key_, table_.smallest);
  on_damage_({first_key, std::min(last_key, table_.largest), cause});
}

}  // namespace updraft::lsm
