#include "lsm/block_fetcher.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/prefetch.h"

namespace updraft::lsm {
namespace {

constexpr uint64_t kReadAheadGrowth = 4;
// Past this size, a byte too many costs the fast device more than a read too many does.
constexpr uint64_t kLargeFastReadBytes = uint64_t{16} << 10;
constexpr uint64_t kLargeFastReadGrowth = 2;
constexpr size_t kMostPrefetchedBytes = 4608;

bool HasSpareMemoryFor(const TableFile& file) {
  constexpr uint64_t kLeastMemoryFraction = 3;
  const TableStore& store = file.store();
  return !store.can_spill() || store.caches().budget->limit_bytes() >=
                                   store.fast_space().limit_bytes() / kLeastMemoryFraction;
}

}  // namespace

void BlockFetcher::Reset(TableFile& file, const BlockIndex& index, size_t end_block) {
  file_ = &file;
  index_ = &index;
  end_block_ = end_block;
  last_block_.reset();
  window_ = {};
}

void BlockFetcher::Preload(size_t block, std::string_view stored) {
  window_ = stored;
  window_offset_ = index_->OffsetOf(block);
}

uint64_t BlockFetcher::WantedBytes(size_t block) const {
  const bool backward = last_block_ && *last_block_ == block + 1;
  if (readahead_bytes_ > 0) return backward ? 0 : readahead_bytes_;
  const uint64_t most = file_->store().volume(file_->facts().device).io_bytes;
  if (access_ == Access::kBulk) return most;
  const bool in_order = last_block_ && *last_block_ + 1 == block;
  if (!in_order) return 0;
  const uint64_t block_bytes = index_->OffsetOf(block + 1) - index_->OffsetOf(block);
  const uint64_t last_bytes = std::max<uint64_t>(window_.size(), block_bytes);
  const bool is_large = file_->facts().device == Device::kFast && last_bytes >= kLargeFastReadBytes;
  return std::min(most, (is_large ? kLargeFastReadGrowth : kReadAheadGrowth) * last_bytes);
}

// Where memory is small beside the fast tier, two kinds of its blocks are not worth a copy. A scan
// would seldom find again all that it read ahead, and a large record belongs in the record cache.
bool BlockFetcher::UsesCache(bool is_read_ahead) const {
  constexpr uint64_t kLargeRecordBytes = 256;
  if (access_ == Access::kBulk) return false;
  const TableFacts& facts = file_->facts();
  if (facts.device == Device::kSlow || HasSpareMemoryFor(*file_)) return true;
  const bool is_lookup = end_block_ == 0;
  return is_lookup ? facts.contents.record_bytes < kLargeRecordBytes * facts.contents.records
                   : !is_read_ahead;
}

bool BlockFetcher::FindInCache(uint64_t offset) {
  cached_ = file_->store().caches().blocks.Find(file_->CacheKey(offset));
  if (cached_.data == nullptr) return false;
  // A search goes from one record to the next, and would wait for each.
  base::Prefetch(cached_.data.get(), std::min(cached_.size, kMostPrefetchedBytes));
  return true;
}

absl::StatusOr<std::string_view> BlockFetcher::Fetch(size_t block) {
  const uint64_t wanted_bytes = WantedBytes(block);
  last_block_ = block;
  BlockCache& cache = file_->store().caches().blocks;
  const uint64_t begin = index_->OffsetOf(block);
  const uint64_t end = index_->OffsetOf(block + 1);
  const bool is_in_window = begin >= window_offset_ && end <= window_offset_ + window_.size();
  const bool uses_cache = UsesCache(/*is_read_ahead=*/wanted_bytes > 0);
  if (uses_cache && FindInCache(begin)) return cached_.bytes();

  std::optional<ReadsUnderWay::Turn> turn;  // Until the block is in the cache.
  if (!is_in_window) {
    if (access_ == Access::kQuery && file_->facts().device == Device::kSlow) {
      turn.emplace(file_->store().caches().slow_reads, file_->CacheKey(begin));
      if (!turn->is_first() && FindInCache(begin)) return cached_.bytes();
    }
    UPDRAFT_RETURN_IF_ERROR(ReadWindow(block, wanted_bytes));
  }
  const absl::StatusOr<std::string_view> bytes =
      DecodeBlock(window_.substr(begin - window_offset_, end - begin), file_->facts().number, begin,
                  uncompressed_);
  if (!bytes.ok()) return file_->Blame(bytes.status());
  if (uses_cache && access_ == Access::kQuery) {
    cache.Insert(file_->CacheKey(begin), *bytes, file_->facts().device);
  }
  return *bytes;
}

absl::Status BlockFetcher::ReadWindow(size_t block, uint64_t wanted_bytes) {
  const uint64_t begin = index_->OffsetOf(block);
  size_t end = block + 1;
  while (end < end_block_ && index_->OffsetOf(end + 1) - base::AlignDown(begin) <= wanted_bytes) {
    ++end;
  }
  window_ = {};
  window_offset_ = begin;
  std::optional<RightOfWay::Pass> pass;
  if (file_->facts().device == Device::kSlow) {
    if (access_ == Access::kBulk) file_->store().slow_way().Yield();
    if (access_ != Access::kBulk) pass.emplace(file_->store().slow_way());
  }
  UPDRAFT_ASSIGN_OR_RETURN(window_, file_->Read(begin, index_->OffsetOf(end), buffer_));
  return absl::OkStatus();
}

void BlockFetcher::Release(size_t bytes) {
  cached_ = {};
  window_ = {};
  if (buffer_.capacity() > bytes) buffer_ = {};
  if (uncompressed_.capacity() > bytes) base::PagedString().swap(uncompressed_);
}

absl::Status MalformedBlockError(const TableFile& file, uint64_t offset) {
  return file.Blame(absl::DataLossError(fmt::format("the block at byte {} is malformed", offset)));
}

}  // namespace updraft::lsm
