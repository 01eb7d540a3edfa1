#include "lsm/run_search.h"

#include <deque>
#include <map>

#include "lsm/block.h"

namespace updraft::lsm {
namespace {

// What a thread may keep between lookups, so that they allocate no buffer.
constexpr size_t kKeptBufferBytes = size_t{32} << 10;

// A round ends at either.
constexpr size_t kMaxReadsPerRound = 128;
constexpr size_t kMaxBytesPerRound = size_t{2} << 20;

// Lends out the thread's fetcher. A lookup from within another, or from a destructor that runs
// after the thread's own variables are gone, gets a new one.
class BorrowedFetcher {
 public:
  explicit BorrowedFetcher(Access access) {
    if (!thread_is_ending) fetcher_ = std::move(spare.fetcher);
    if (fetcher_ == nullptr) fetcher_ = std::make_unique<BlockFetcher>(access);
    fetcher_->set_access(access);
  }
  ~BorrowedFetcher() {
    fetcher_->Release(kKeptBufferBytes);
    if (!thread_is_ending) spare.fetcher = std::move(fetcher_);
  }

  BlockFetcher& get() { return *fetcher_; }

 private:
  struct Spare {
    ~Spare() { thread_is_ending = true; }
    std::unique_ptr<BlockFetcher> fetcher;
  };

  static inline thread_local bool thread_is_ending = false;
  static inline thread_local Spare spare;
  std::unique_ptr<BlockFetcher> fetcher_;
};

// The first block of a table that may hold a key.
struct Lead {
  TableFile* file;
  std::shared_ptr<const TableMetadata> metadata;
  size_t block;
  int level;
};

// Takes runs off the front until the filter of one admits the key.
std::optional<Lead> NextLead(Runs& runs, KeyLookup& lookup) {
  while (!runs.empty() && !lookup.done()) {
    const Run& run = *runs.front();
    runs = runs.subspan(1);
    const Table* const table = run.Covering(lookup.key().key);
    if (table == nullptr || table->facts().max_sequence < lookup.floor()) continue;
    absl::StatusOr<std::shared_ptr<const TableMetadata>> metadata = table->file->Metadata();
    if (!metadata.ok()) {
      lookup.Fail(metadata.status());
    } else if ((*metadata)->filter.MayContain(lookup.key().hash)) {
      const size_t block = (*metadata)->index.FindBlock(lookup.key().key);
      if (block == (*metadata)->index.block_count()) continue;
      return Lead{table->file.get(), *std::move(metadata), block, run.place.level};
    }
  }
  return std::nullopt;
}

// `stored` is the lead's block, if that has been read.
void Follow(const Lead& lead, KeyLookup& lookup, Access access, std::string_view stored = {}) {
  const std::string_view key = lookup.key().key;
  const BlockIndex& index = lead.metadata->index;
  BorrowedFetcher borrowed(access);
  BlockFetcher& fetcher = borrowed.get();
  fetcher.Reset(*lead.file, index, /*end_block=*/0);
  fetcher.Preload(lead.block, stored);
  BlockReader reader;
  for (size_t block = lead.block; block < index.block_count(); ++block) {
    const absl::StatusOr<std::string_view> bytes = fetcher.Fetch(block);
    if (!bytes.ok()) return lookup.Fail(bytes.status());
    reader.Reset(*bytes);
    for (reader.Seek(key); reader.Valid(); reader.Next()) {
      if (reader.record().key != key) return;
      reader.record().level = lead.level;
      lookup.Take(reader.record());
      if (lookup.done()) return;
    }
    if (reader.malformed()) return lookup.Fail(MalformedBlockError(*lead.file, block));
    if (!index.LimitEquals(block, key)) return;
  }
}

// A lookup, and the runs that it has yet to try.
struct Seeker {
  KeyLookup* lookup;
  Runs runs;
};

// The blocks that some lookups wait for. Each is read once, however many of them want it.
class Round {
 public:
  explicit Round(Access access) : access_(access) {}

  bool IsFull() const { return reads_.size() >= kMaxReadsPerRound || bytes_ >= kMaxBytesPerRound; }

  // Takes the seeker as far as cached blocks allow.
  void Add(Seeker seeker) {
    while (std::optional<Lead> lead = NextLead(seeker.runs, *seeker.lookup)) {
      BlockCache& cache = lead->file->store().caches().blocks;
      if (cache.Find(lead->file->CacheKey(lead->block)).data == nullptr) {
        const BlockRead& read = ReadFor(*lead);
        waiting_.push_back({seeker, *std::move(lead), &read});
        return;
      }
      Follow(*lead, *seeker.lookup, access_);
    }
  }

  // Reads the blocks, and appends to `unfinished` the seekers that must look further.
  void Finish(base::ReadPool& pool, std::deque<Seeker>& unfinished) {
    ReadFrom(Device::kFast, pool);
    ReadFrom(Device::kSlow, pool);
    for (const auto& [seeker, lead, read] : waiting_) {
      if (read->stored.ok()) {
        Follow(lead, *seeker.lookup, access_, *read->stored);
      } else {
        seeker.lookup->Fail(read->stored.status());
      }
      if (!seeker.lookup->done()) unfinished.push_back(seeker);
    }
  }

 private:
  struct BlockRead {
    base::AlignedBuffer buffer;
    std::optional<TableFile::PendingRead> pending;
    absl::StatusOr<std::string_view> stored;
  };

  struct Waiter {
    Seeker seeker;
    Lead lead;
    const BlockRead* read;
  };

  const BlockRead& ReadFor(const Lead& lead) {
    const auto [entry, is_new] = reads_.try_emplace({lead.file, lead.block});
    BlockRead& read = entry->second;
    if (!is_new) return read;
    const BlockIndex& index = lead.metadata->index;
    absl::StatusOr<TableFile::PendingRead> pending = lead.file->BeginRead(
        index.OffsetOf(lead.block), index.OffsetOf(lead.block + 1), read.buffer);
    if (pending.ok()) {
      read.pending = *std::move(pending);
    } else {
      read.stored = pending.status();
    }
    bytes_ += read.buffer.capacity();
    return read;
  }

  void ReadFrom(Device device, base::ReadPool& pool) {
    std::vector<std::pair<TableFile*, BlockRead*>> chosen;
    std::vector<ReadRequest> requests;
    for (auto& [place, read] : reads_) {
      if (!read.pending || place.first->facts().device != device) continue;
      chosen.emplace_back(place.first, &read);
      requests.push_back(read.pending->request);
    }
    if (chosen.empty()) return;
    pool.Read(*chosen.front().first->store().volume(device).file_system, requests);
    for (size_t i = 0; i < chosen.size(); ++i) {
      const auto [file, read] = chosen[i];
      read->pending->request = std::move(requests[i]);
      read->stored = file->FinishRead(*read->pending);
    }
  }

  const Access access_;
  std::map<std::pair<TableFile*, size_t>, BlockRead> reads_;
  size_t bytes_ = 0;
  std::vector<Waiter> waiting_;
};

}  // namespace

void Search(Runs runs, KeyLookup& lookup, Access access) {
  while (const std::optional<Lead> lead = NextLead(runs, lookup)) {
    Follow(*lead, lookup, access);
  }
}

void SearchTogether(Runs runs, std::span<KeyLookup* const> lookups, Access access,
                    base::ReadPool& pool) {
  std::deque<Seeker> unfinished;
  for (KeyLookup* lookup : lookups) {
    unfinished.push_back({lookup, runs});
  }
  while (!unfinished.empty()) {
    Round round(access);
    for (; !unfinished.empty() && !round.IsFull(); unfinished.pop_front()) {
      round.Add(unfinished.front());
    }
    round.Finish(pool, unfinished);
  }
}

}  // namespace updraft::lsm
