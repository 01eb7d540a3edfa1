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
    if (!OpenTable(table) || !OpenBlock(BlockFor(key))) return;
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
  size_t last_block() const { return metadata_->index.block_count() - 1; }
  size_t BlockFor(std::string_view key) const {
    return std::min(metadata_->index.FindBlock(key), last_block());
  }

  void EnterForward(size_t index, std::string_view key) {
    if (index >= run_.tables.size()) return Show(nullptr);
    key = std::max<std::string_view>(key, run_.tables[index].smallest);
    if (hints_.end && key >= *hints_.end) return Show(nullptr);
    if (!OpenTable(index) || !OpenBlock(BlockFor(key))) return;
    reader_.Seek(key);
    SettleForward();
  }

  // One before the first table wraps round to an index that is also out of range.
  void EnterBackward(size_t index) {
    if (index >= run_.tables.size() || run_.tables[index].largest < hints_.begin)
      return Show(nullptr);
    if (!OpenTable(index) || !OpenBlock(last_block())) return;
    reader_.SeekToLast();
    SettleBackward();
  }

  void SettleForward() {
    while (!reader_.Valid()) {
      if (reader_.malformed()) return Fail(MalformedBlockError(*table().file, block_));
      if (block_ == last_block()) return EnterForward(table_ + 1, {});
      if (!OpenBlock(block_ + 1)) return;
      reader_.SeekToFirst();
    }
    ShowRecord();
  }

  void SettleBackward() {
    while (!reader_.Valid()) {
      if (reader_.malformed()) return Fail(MalformedBlockError(*table().file, block_));
      if (block_ == 0) return EnterBackward(table_ - 1);
      if (!OpenBlock(block_ - 1)) return;
      reader_.SeekToLast();
    }
    if (reader_.record().key < table().smallest) return EnterBackward(table_ - 1);
    ShowRecord();
  }

  void ShowRecord() {
    reader_.record().level = run_.place.level;
    Show(&reader_.record());
  }

  bool OpenTable(size_t index) {
    if (index == table_) return true;
    TableFile& file = *run_.tables[index].file;
    absl::StatusOr<std::shared_ptr<const TableMetadata>> metadata = file.Metadata();
    if (!metadata.ok()) {
      Fail(metadata.status());
      return false;
    }
    metadata_ = *std::move(metadata);
    table_ = index;
    block_ = kNone;
    fetcher_.Reset(file, metadata_->index, (hints_.end ? BlockFor(*hints_.end) : last_block()) + 1);
    if (!buffer_charge_) buffer_charge_.emplace(file.store().caches().budget);
    return true;
  }

  bool OpenBlock(size_t block) {
    if (block == block_) return true;
    const absl::StatusOr<std::string_view> bytes = fetcher_.Fetch(block);
    if (!bytes.ok()) {
      Fail(bytes.status());
      return false;
    }
    block_ = block;
    reader_.Reset(*bytes);
    buffer_charge_->Set(fetcher_.buffer_bytes());
    return true;
  }

  const Run& run_;
  const ScanHints hints_;
  size_t table_ = kNone;
  size_t block_ = kNone;
  std::shared_ptr<const TableMetadata> metadata_;
  BlockFetcher fetcher_;
  std::optional<base::MemoryCharge> buffer_charge_;
  BlockReader reader_;
};

}  // namespace

std::unique_ptr<Cursor> NewRunCursor(const Run& run, Access access, ScanHints hints) {
  return std::make_unique<RunCursor>(run, access, std::move(hints));
}

}  // namespace updraft::lsm
