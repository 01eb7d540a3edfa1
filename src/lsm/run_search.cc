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
  // Seekers that must look further go back to `unfinished`.
  Round(Access access, std::deque<Seeker>& unfinished) : access_(access), unfinished_(unfinished) {}

  bool IsFull() const { return reads_.size() >= kMaxReadsPerRound || bytes_ >= kMaxBytesPerRound; }

  // Takes the seeker as far as what is in memory allows.
  void Add(Seeker seeker) {
    KeyLookup& lookup = *seeker.lookup;
    std::optional<Lead> lead = std::exchange(seeker.lead, std::nullopt);
    if (!lead) lead = NextLead(seeker.runs, lookup);
    for (; lead; lead = NextLead(seeker.runs, lookup)) {
      if (lead->metadata != nullptr && !FindBlock(*lead, lookup.key())) continue;
      if (lead->metadata == nullptr || !IsCached(*lead)) {
        return Await(std::move(seeker), *lead);
      }
      Follow(*lead, lookup, access_);
    }
  }

  void Finish(base::ReadPool& pool) {
    ReadFrom(Device::kFast, pool);
    ReadFrom(Device::kSlow, pool);
  }

 private:
  using Part = std::pair<TableFile*, std::optional<size_t>>;  // A block, or else the metadata.

  struct PartRead {
    Lead lead;
    base::AlignedBuffer buffer;
    TableFile::PendingRead pending;
    std::vector<Seeker> seekers;
  };

  static bool IsCached(const Lead& lead) {
    return lead.file->store().caches().blocks.Find(lead.file->CacheKey(lead.block)).data != nullptr;
  }

  void Await(Seeker seeker, const Lead& lead) {
    Part part{lead.file, std::nullopt};
    uint64_t begin = lead.file->facts().data_bytes;
    uint64_t end = lead.file->facts().file_bytes;
    if (lead.metadata != nullptr) {
      part.second = lead.block;
      begin = lead.metadata->index.OffsetOf(lead.block);
      end = lead.metadata->index.OffsetOf(lead.block + 1);
    }
    if (!reads_.contains(part)) {
      PartRead read{.lead = lead};
      absl::StatusOr<TableFile::PendingRead> pending =
          lead.file->BeginRead(begin, end, read.buffer);
      if (!pending.ok()) return seeker.lookup->Fail(pending.status());
      read.pending = *std::move(pending);
      bytes_ += read.buffer.capacity();
      reads_.emplace(part, std::move(read));
    }
    reads_.at(part).seekers.push_back(std::move(seeker));
  }

  // Each block is searched as it arrives, while the device works on the others.
  void ReadFrom(Device device, base::ReadPool& pool) {
    std::vector<PartRead*> chosen;
    std::vector<ReadRequest> requests;
    for (auto& [part, read] : reads_) {
      if (read.lead.file->facts().device != device) continue;
      chosen.push_back(&read);
      requests.push_back(read.pending.request);
    }
    if (chosen.empty()) return;
    FileSystem& file_system = *chosen.front()->lead.file->store().volume(device).file_system;
    pool.Read(file_system, requests, [&](size_t index) {
      PartRead& read = *chosen[index];
      read.pending.request = std::move(requests[index]);
      const absl::Status status = Serve(read);
      for (Seeker& seeker : read.seekers) {
        if (!status.ok()) seeker.lookup->Fail(status);
        // At the front, so that it holds any metadata only briefly.
        if (!seeker.lookup->done()) unfinished_.push_front(std::move(seeker));
      }
      read.buffer = {};
    });
  }

  absl::Status Serve(PartRead& read) const {
    Lead& lead = read.lead;
    UPDRAFT_ASSIGN_OR_RETURN(const std::string_view stored, lead.file->FinishRead(read.pending));
    const bool is_block = lead.metadata != nullptr;
    if (!is_block) {
      UPDRAFT_ASSIGN_OR_RETURN(lead.metadata, lead.file->AdoptMetadata(stored));
    }
    for (Seeker& seeker : read.seekers) {
      if (is_block) {
        Follow(lead, *seeker.lookup, access_, stored);
      } else {
        seeker.lead = lead;
      }
    }
    return absl::OkStatus();
  }

  const Access access_;
  std::deque<Seeker>& unfinished_;
  std::map<Part, PartRead> reads_;
  size_t bytes_ = 0;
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
    Round round(access, unfinished);
    for (; !unfinished.empty() && !round.IsFull(); unfinished.pop_front()) {
      round.Add(std::move(unfinished.front()));
    }
    round.Finish(pool);
  }
}

}  // namespace updraft::lsm
