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

// A table whose range holds a key, and as much of the way to the key as is known.
struct Lead {
  TableFile* file;
  int level;
  std::shared_ptr<const TableIndex> index;
  size_t partition_number = 0;
  std::shared_ptr<const Partition> partition;  // It may be a part of `index`, and own nothing.
  size_t block = 0;                            // The first that may hold the key.
};

// What a lead needs next.
enum class Need { kNothing, kTail, kPartition, kBlock };

// Takes runs off the front until one has such a table.
std::optional<Lead> NextLead(Runs& runs, KeyLookup& lookup) {
  while (!runs.empty() && !lookup.done()) {
    const Run& run = *runs.front();
    runs = runs.subspan(1);
    if (run.RulesOut(lookup.filter_key())) continue;
    const Table* const table = run.Covering(lookup.key().key);
    if (table == nullptr || table->contents().max_sequence < lookup.floor()) continue;
    return Lead{table->file.get(), run.place.level, table->file->ResidentIndex()};
  }
  return std::nullopt;
}

// Goes as far as the indexes in memory allow. Nothing is needed if they rule the key out.
Need Advance(Lead& lead, const HashedKey& key) {
  if (lead.index == nullptr) return Need::kTail;
  if (lead.partition == nullptr) {
    lead.partition_number = lead.index->FindPartition(key.key);
    if (lead.partition_number == lead.index->tail().partition_count()) return Need::kNothing;
    lead.partition = lead.index->BorrowPartition(lead.partition_number);
    if (lead.partition == nullptr) return Need::kPartition;
  }
  if (!lead.partition->filter.MayContain(key.hash)) return Need::kNothing;
  lead.block = lead.partition->index.FindBlock(key.key);
  return lead.block < lead.partition->index.block_count() ? Need::kBlock : Need::kNothing;
}

ByteRange BytesNeeded(const Lead& lead, Need need) {
  if (need == Need::kTail) return {lead.file->facts().data_bytes, lead.file->facts().file_bytes};
  if (need == Need::kPartition) return lead.index->tail().StoredIndexOf(lead.partition_number);
  const BlockIndex& blocks = lead.partition->index;
  return {blocks.OffsetOf(lead.block), blocks.OffsetOf(lead.block + 1)};
}

// Gives the lead the tail or the partition that it needs.
absl::Status LoadIndex(Lead& lead, Need need, std::string_view stored) {
  if (need == Need::kTail) {
    UPDRAFT_ASSIGN_OR_RETURN(lead.index, lead.file->AdoptTail(stored));
  } else {
    UPDRAFT_ASSIGN_OR_RETURN(lead.partition,
                             lead.file->AdoptPartition(*lead.index, lead.partition_number, stored));
  }
  return absl::OkStatus();
}

absl::Status ReadIndex(Lead& lead, Need need) {
  const ByteRange place = BytesNeeded(lead, need);
  base::AlignedBuffer buffer;
  UPDRAFT_ASSIGN_OR_RETURN(const std::string_view stored,
                           lead.file->Read(place.begin, place.end, buffer));
  return LoadIndex(lead, need, stored);
}

// `stored` is the lead's block, if that has been read.
void Follow(const Lead& lead, KeyLookup& lookup, Access access, std::string_view stored = {}) {
  const std::string_view key = lookup.key().key;
  const BlockIndex& index = lead.partition->index;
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
      reader.record().device = lead.file->facts().device;
      lookup.Take(reader.record());
      if (lookup.done()) return;
    }
    if (reader.malformed()) {
      return lookup.Fail(MalformedBlockError(*lead.file, index.OffsetOf(block)));
    }
    if (!index.LimitEquals(block, key)) return;
  }
}

// A lookup, the lead that it is on, and the runs that it has yet to try.
struct Seeker {
  KeyLookup* lookup;
  Runs runs;
  std::optional<Lead> lead;
};

// The blocks and indexes that some lookups wait for. Each is read once, however many want it.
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
      const Need need = Advance(*lead, lookup.filter_key());
      if (need == Need::kNothing) continue;
      if (need != Need::kBlock || !IsCached(*lead)) return Await(std::move(seeker), *lead, need);
      Follow(*lead, lookup, access_);
    }
  }

  void Finish(base::ReadPool& pool) {
    ReadFrom(Device::kFast, pool);
    ReadFrom(Device::kSlow, pool);
  }

 private:
  using Part = std::pair<uint64_t, uint64_t>;  // A table's number, and an offset in it.

  struct PartRead {
    Lead lead;
    Need need;
    base::AlignedBuffer buffer;
    TableFile::PendingRead pending;
    std::vector<Seeker> seekers;
  };

  static bool IsCached(const Lead& lead) {
    const BlockCache::Key key = lead.file->CacheKey(BytesNeeded(lead, Need::kBlock).begin);
    return lead.file->store().caches().blocks.Find(key).data != nullptr;
  }

  void Await(Seeker seeker, const Lead& lead, Need need) {
    const auto [begin, end] = BytesNeeded(lead, need);
    const Part part{lead.file->facts().number, begin};
    if (!reads_.contains(part)) {
      PartRead read{.lead = lead, .need = need};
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
    TableStore& store = chosen.front()->lead.file->store();
    std::optional<RightOfWay::Pass> pass;
    if (device == Device::kSlow) pass.emplace(store.slow_way());
    pool.Read(*store.volume(device).file_system, requests, [&](size_t index) {
      PartRead& read = *chosen[index];
      read.pending.request = std::move(requests[index]);
      const absl::Status status = Serve(read);
      for (Seeker& seeker : read.seekers) {
        if (!status.ok()) seeker.lookup->Fail(status);
        // At the front, so that it holds any index only briefly.
        if (!seeker.lookup->done()) unfinished_.push_front(std::move(seeker));
      }
      read.buffer = {};
    });
  }

  absl::Status Serve(PartRead& read) const {
    Lead& lead = read.lead;
    UPDRAFT_ASSIGN_OR_RETURN(const std::string_view stored, lead.file->FinishRead(read.pending));
    const bool is_block = read.need == Need::kBlock;
    if (!is_block) UPDRAFT_RETURN_IF_ERROR(LoadIndex(lead, read.need, stored));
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
  for (const std::shared_ptr<const Run>& run : runs) {
    if (run->sieve != nullptr) run->sieve->Prefetch(lookup.filter_key().hash);
  }
  while (std::optional<Lead> lead = NextLead(runs, lookup)) {
    Need need = Advance(*lead, lookup.filter_key());
    while (need == Need::kTail || need == Need::kPartition) {
      if (absl::Status read = ReadIndex(*lead, need); !read.ok())
        return lookup.Fail(std::move(read));
      need = Advance(*lead, lookup.filter_key());
    }
    if (need == Need::kBlock) Follow(*lead, lookup, access);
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
