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

// A table whose range holds a key.
struct Lead {
  TableFile* file;
  int level;
  std::shared_ptr<const TableMetadata> metadata;  // Null until it is loaded.
  size_t block = 0;                               // The first that may hold the key.
};

// Takes runs off the front until one has such a table.
std::optional<Lead> NextLead(Runs& runs, const KeyLookup& lookup) {
  while (!runs.empty() && !lookup.done()) {
    const Run& run = *runs.front();
    runs = runs.subspan(1);
    const Table* const table = run.Covering(lookup.key().key);
    if (table == nullptr || table->facts().max_sequence < lookup.floor()) continue;
    return Lead{table->file.get(), run.place.level, table->file->ResidentMetadata()};
  }
  return std::nullopt;
}

// False if the filter or the index rules the key out.
bool FindBlock(Lead& lead, const HashedKey& key) {
  if (!lead.metadata->filter.MayContain(key.hash)) return false;
  lead.block = lead.metadata->index.FindBlock(key.key);
  return lead.block < lead.metadata->index.block_count();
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

// A lookup, the lead that it is on, and the runs that it has yet to try.
struct Seeker {
  KeyLookup* lookup;
  Runs runs;
  std::optional<Lead> lead;
};

// The blocks and metadata that some lookups wait for. Each is read once, however many want it.
class Round {
 public:
  explicit Round(Access access) : access_(access) {}

  bool IsFull() const { return reads_.size() >= kMaxReadsPerRound || bytes_ >= kMaxBytesPerRound; }

  // Takes the seeker as far as what is in memory allows.
  void Add(Seeker seeker) {
    KeyLookup& lookup = *seeker.lookup;
    std::optional<Lead> lead = std::exchange(seeker.lead, std::nullopt);
    if (!lead) lead = NextLead(seeker.runs, lookup);
    for (; lead; lead = NextLead(seeker.runs, lookup)) {
      if (lead->metadata != nullptr && !FindBlock(*lead, lookup.key())) continue;
      if (lead->metadata == nullptr || !IsCached(*lead)) {
        return waiting_.push_back({std::move(seeker), *lead, &ReadFor(*lead)});
      }
      Follow(*lead, lookup, access_);
    }
  }

  // Makes the reads, and returns to `unfinished` the seekers that must look further.
  void Finish(base::ReadPool& pool, std::deque<Seeker>& unfinished) {
    ReadFrom(Device::kFast, pool);
    ReadFrom(Device::kSlow, pool);
    for (auto& [seeker, lead, read] : waiting_) {
      if (!read->status.ok()) {
        seeker.lookup->Fail(read->status);
      } else if (lead.metadata == nullptr) {
        seeker.lead = {lead.file, lead.level, read->metadata};
      } else {
        Follow(lead, *seeker.lookup, access_, read->stored);
      }
      // At the front, so that it holds its metadata only briefly.
      if (!seeker.lookup->done()) unfinished.push_front(std::move(seeker));
    }
  }

 private:
  using Part = std::pair<TableFile*, std::optional<size_t>>;  // A block, or else the metadata.

  struct PartRead {
    base::AlignedBuffer buffer;
    TableFile::PendingRead pending;
    absl::Status status;
    std::string_view stored;
    std::shared_ptr<const TableMetadata> metadata;
  };

  struct Waiter {
    Seeker seeker;
    Lead lead;
    const PartRead* read;
  };

  static bool IsCached(const Lead& lead) {
    return lead.file->store().caches().blocks.Find(lead.file->CacheKey(lead.block)).data != nullptr;
  }

  const PartRead& ReadFor(const Lead& lead) {
    Part part{lead.file, std::nullopt};
    uint64_t begin = lead.file->facts().data_bytes;
    uint64_t end = lead.file->facts().file_bytes;
    if (lead.metadata != nullptr) {
      part.second = lead.block;
      begin = lead.metadata->index.OffsetOf(lead.block);
      end = lead.metadata->index.OffsetOf(lead.block + 1);
    }
    const auto [entry, is_new] = reads_.try_emplace(part);
    PartRead& read = entry->second;
    if (!is_new) return read;
    absl::StatusOr<TableFile::PendingRead> pending = lead.file->BeginRead(begin, end, read.buffer);
    read.status = pending.status();
    if (pending.ok()) read.pending = *std::move(pending);
    bytes_ += read.buffer.capacity();
    return read;
  }

  void ReadFrom(Device device, base::ReadPool& pool) {
    std::vector<std::pair<Part, PartRead*>> chosen;
    std::vector<ReadRequest> requests;
    for (auto& [part, read] : reads_) {
      if (!read.status.ok() || part.first->facts().device != device) continue;
      chosen.emplace_back(part, &read);
      requests.push_back(read.pending.request);
    }
    if (chosen.empty()) return;
    pool.Read(*chosen.front().first.first->store().volume(device).file_system, requests);
    for (size_t i = 0; i < chosen.size(); ++i) {
      const auto& [part, read] = chosen[i];
      read->pending.request = std::move(requests[i]);
      read->status = Complete(part, *read);
    }
  }

  static absl::Status Complete(const Part& part, PartRead& read) {
    const auto& [file, block] = part;
    UPDRAFT_ASSIGN_OR_RETURN(read.stored, file->FinishRead(read.pending));
    if (block) return absl::OkStatus();
    UPDRAFT_ASSIGN_OR_RETURN(read.metadata, file->AdoptMetadata(read.stored));
    return absl::OkStatus();
  }

  const Access access_;
  std::map<Part, PartRead> reads_;
  size_t bytes_ = 0;
  std::vector<Waiter> waiting_;
};

}  // namespace

void Search(Runs runs, KeyLookup& lookup, Access access) {
  while (std::optional<Lead> lead = NextLead(runs, lookup)) {
    if (lead->metadata == nullptr) {
      absl::StatusOr<std::shared_ptr<const TableMetadata>> metadata = lead->file->Metadata();
      if (!metadata.ok()) return lookup.Fail(metadata.status());
      lead->metadata = *std::move(metadata);
    }
    if (FindBlock(*lead, lookup.key())) Follow(*lead, lookup, access);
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
      round.Add(std::move(unfinished.front()));
    }
    round.Finish(pool, unfinished);
  }
}

}  // namespace updraft::lsm
