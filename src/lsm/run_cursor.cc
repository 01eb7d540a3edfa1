#include "lsm/run_cursor.h"

#include <algorithm>

#include "lsm/block.h"

namespace updraft::lsm {
namespace {

// The private methods that return bool return false after an error.
class RunCursor final : public Cursor {
 public:
  RunCursor(const Run& run, Access access, ScanHints hints)
      : run_(run), hints_(std::move(hints)), fetcher_(access, hints_.readahead_bytes) {}

  void Seek(std::string_view key) override { EnterForward(run_.FirstReaching(key), key); }

  void Next() override {
    reader_.Next();
    SettleForward();
  }

  void SeekBefore(std::string_view key) override {
    const size_t table = run_.FirstReaching(key);
    if (table == run_.tables.size() || key <= run_.tables[table].smallest) {
      return EnterBackward(table - 1);
    }
    if (!OpenTable(table) || !OpenBlockFor(key)) return;
    reader_.SeekBefore(key);
    SettleBackward();
  }

  void SeekToLast() override { EnterBackward(run_.tables.size() - 1); }

  void Prev() override {
    reader_.Prev();
    SettleBackward();
  }

 private:
  static constexpr size_t kNone = ~size_t{0};

  const Table& table() const { return run_.tables[table_]; }
  size_t last_partition() const { return index_->tail().partition_count() - 1; }
  size_t last_block() const { return partition_->index.block_count() - 1; }

  size_t BlockFor(std::string_view key) const {
    return std::min(partition_->index.FindBlock(key), last_block());
  }

  void FailAsMalformed() {
    Fail(MalformedBlockError(*table().file, partition_->index.OffsetOf(block_)));
  }

  void EnterForward(size_t index, std::string_view key) {
    if (index >= run_.tables.size()) return Show(nullptr);
    key = std::max<std::string_view>(key, run_.tables[index].smallest);
    if (hints_.end && key >= *hints_.end) return Show(nullptr);
    if (!OpenTable(index) || !OpenBlockFor(key)) return;
    reader_.Seek(key);
    SettleForward();
  }

  // One before the first table wraps round to an index that is also out of range.
  void EnterBackward(size_t index) {
    if (index >= run_.tables.size() || run_.tables[index].largest < hints_.begin)
      return Show(nullptr);
    if (!OpenTable(index) || !OpenLastBlockOf(last_partition())) return;
    reader_.SeekToLast();
    SettleBackward();
  }

  void SettleForward() {
    while (!reader_.Valid()) {
      if (reader_.malformed()) return FailAsMalformed();
      if (block_ < last_block()) {
        if (!OpenBlock(block_ + 1)) return;
      } else if (partition_number_ < last_partition()) {
        if (!OpenPartition(partition_number_ + 1) || !OpenBlock(0)) return;
      } else {
        return EnterForward(table_ + 1, {});
      }
      reader_.SeekToFirst();
    }
    ShowRecord();
  }

  void SettleBackward() {
    while (!reader_.Valid()) {
      if (reader_.malformed()) return FailAsMalformed();
      if (block_ > 0) {
        if (!OpenBlock(block_ - 1)) return;
      } else if (partition_number_ > 0) {
        if (!OpenLastBlockOf(partition_number_ - 1)) return;
      } else {
        return EnterBackward(table_ - 1);
      }
      reader_.SeekToLast();
    }
    if (reader_.record().key < table().smallest) return EnterBackward(table_ - 1);
    ShowRecord();
  }

  void ShowRecord() {
    reader_.record().level = run_.place.level;
    Show(&reader_.record());
  }

  template <typename T>
  bool Take(absl::StatusOr<T> result, T& target) {
    if (!result.ok()) Fail(result.status());
    if (result.ok()) target = *std::move(result);
    return status().ok();
  }

  bool OpenTable(size_t index) {
    if (index == table_) return true;
    TableFile& file = *run_.tables[index].file;
    if (!Take(file.Index(), index_)) return false;
    table_ = index;
    partition_number_ = kNone;
    if (!buffer_charge_) buffer_charge_.emplace(file.store().caches().budget);
    return true;
  }

  bool OpenPartition(size_t number) {
    if (number == partition_number_) return true;
    TableFile& file = *table().file;
    if (!Take(file.PartitionOf(*index_, number), partition_)) return false;
    partition_number_ = number;
    block_ = kNone;
    fetcher_.Reset(file, partition_->index,
                   (hints_.end ? BlockFor(*hints_.end) : last_block()) + 1);
    return true;
  }

  bool OpenBlockFor(std::string_view key) {
    return OpenPartition(std::min(index_->FindPartition(key), last_partition())) &&
           OpenBlock(BlockFor(key));
  }

  bool OpenLastBlockOf(size_t partition) {
    return OpenPartition(partition) && OpenBlock(last_block());
  }

  bool OpenBlock(size_t block) {
    if (block == block_) return true;
    std::string_view bytes;
    if (!Take(fetcher_.Fetch(block), bytes)) return false;
    block_ = block;
    reader_.Reset(bytes);
    if (buffer_charge_->bytes() != fetcher_.buffer_bytes()) {
      buffer_charge_->Set(fetcher_.buffer_bytes());
      table().file->store().caches().YieldMemory();
    }
    return true;
  }

  const Run& run_;
  const ScanHints hints_;
  size_t table_ = kNone;
  size_t partition_number_ = kNone;
  size_t block_ = kNone;
  std::shared_ptr<const TableIndex> index_;
  std::shared_ptr<const Partition> partition_;
  BlockFetcher fetcher_;
  std::optional<base::MemoryCharge> buffer_charge_;
  BlockReader reader_;
};

}  // namespace

std::unique_ptr<Cursor> NewRunCursor(const Run& run, Access access, ScanHints hints) {
  return std::make_unique<RunCursor>(run, access, std::move(hints));
}

}  // namespace updraft::lsm
