#include "engine/point_reader.h"

#include "lsm/run_search.h"
#include "tier/promoter.h"

namespace updraft::engine {
namespace {

using Place = KeyLocation::Place;

// A read folds its result into the memtable if that spares the next read this many operands, or a
// visit to the tables. The larger the value, the more operands it must spare.
constexpr size_t kOperandsWorthFolding = 8;
constexpr size_t kFreeFoldedBytes = 1024;
constexpr size_t kFoldedBytesPerOperand = 128;

lsm::Sequence FloorOf(const PinnedView& pinned, std::string_view key) {
  for (const lsm::Memtable* memtable : pinned.view->memtables()) {
    if (memtable == nullptr) continue;
    const std::shared_ptr<const lsm::RangeDeletions> deletions = memtable->Deletions();
    const lsm::Sequence floor = deletions == nullptr ? 0 : deletions->FloorOf(key, pinned.sequence);
    if (floor != 0) return floor;
  }
  return pinned.view->version->deletions().FloorOf(key, pinned.sequence);
}

Place PlaceOf(const lsm::KeyLookup::Sighting& sighting) {
  if (sighting.level == lsm::kInMemory) {
    return sighting.is_copy ? Place::kPromotionCache : Place::kMemtable;
  }
  return sighting.device == lsm::Device::kSlow ? Place::kSlowTier : Place::kFastTier;
}

}  // namespace

struct PointReader::KeyRead {
  KeyRead(std::string_view key, const PinnedView& pinned, std::string& value)
      : lookup(key, pinned.sequence, FloorOf(pinned, key), value) {}

  lsm::KeyLookup lookup;
  size_t operands_above_slow_tier = 0;
};

// Takes some reads of one view through its parts, all of them together.
class PointReader::Pass {
 public:
  Pass(Request request, base::ReadPool& pool)
      : pinned_(std::move(request.pinned)),
        version_serial_(pinned_.view->version->serial()),
        leaves_heat_(request.leaves_heat && tier::TracksHeat(family(), *pinned_.view->version)),
        access_(request.fills_cache ? lsm::Access::kQuery : lsm::Access::kPeek),
        pool_(pool) {}

  void Search(std::span<KeyRead> reads) {
    for (KeyRead& read : reads) {
      for (const lsm::Memtable* memtable : pinned_.view->memtables()) {
        if (memtable != nullptr && !read.lookup.done()) memtable->Search(read.lookup);
      }
    }
    const lsm::Version& version = *pinned_.view->version;
    if (family().heat == nullptr) return SearchRuns(version.runs(), reads);
    SearchRuns(version.RunsDownTo(tier::kLastFastLevel), reads);

    bool is_done = true;
    for (KeyRead& read : reads) {
      if (!read.lookup.done()) family().heat->cache.Search(read.lookup);
      read.operands_above_slow_tier = read.lookup.operands().size();
      is_done = is_done && read.lookup.done();
    }
    if (is_done) return;
    const lsm::Runs below = version.RunsBelow(tier::kLastFastLevel);
    const std::vector<std::shared_ptr<const lsm::Run>> slow_runs(below.begin(), below.end());
    pinned_.view = std::make_shared<ReadView>(ReadView{pinned_.view->family, pinned_.view->active});
    SearchRuns(slow_runs, reads);
  }

  // Spares the next read of the key the operands that this one has applied.
  void FoldIntoMemtable(const lsm::KeyLookup& lookup, size_t operand_count) const {
    const lsm::KeyLookup::Sighting newest = lookup.first().value_or(lookup.last());
    const std::string_view key = lookup.key().key;
    const std::string_view value = lookup.value().value_or("");
    const bool left_memtables = !lookup.done() || PlaceOf(lookup.last()) != Place::kMemtable;
    const bool pays = (left_memtables || operand_count >= kOperandsWorthFolding) &&
                      value.size() <= kFreeFoldedBytes + kFoldedBytesPerOperand * operand_count;
    if (newest.level != lsm::kInMemory || !pays) return;
    const auto fold = [&] { pinned_.view->active->Fold(key, newest.sequence, value); };
    if (family().options.compaction_filter == nullptr) return fold();
    // An iterator from before a filter's change must not see a value that was made after it.
    tier::RewriteFence& fence = family().fence;
    fence.IfUndisturbed(key, version_serial_, [&] {
      if (!left_memtables || newest.sequence > fence.released_at()) fold();
    });
  }

  const PinnedView& pinned() const { return pinned_; }
  tier::FamilyState& family() const { return *pinned_.view->family; }
  uint64_t version_serial() const { return version_serial_; }
  bool leaves_heat() const { return leaves_heat_; }

 private:
  void SearchRuns(lsm::Runs runs, std::span<KeyRead> reads) {
    if (reads.size() == 1) return lsm::Search(runs, reads.front().lookup, access_);
    std::vector<lsm::KeyLookup*> lookups;
    for (KeyRead& read : reads) {
      if (!read.lookup.done()) lookups.push_back(&read.lookup);
    }
    lsm::SearchTogether(runs, lookups, access_, pool_);
  }

  PinnedView pinned_;
  const uint64_t version_serial_;
  const bool leaves_heat_;
  const lsm::Access access_;
  base::ReadPool& pool_;
};

absl::StatusOr<bool> PointReader::Conclude(const Pass& pass, KeyRead& read) {
  lsm::KeyLookup& lookup = read.lookup;
  UPDRAFT_RETURN_IF_ERROR(lookup.status());
  const size_t operand_count = lookup.operands().size();
  if (operand_count == 0 && !lookup.value()) {
    gets_not_found_.Add();
    return false;
  }
  tier::FamilyState& family = pass.family();
  const MergeOperator* const merge_operator = family.options.merge_operator.get();
  const std::string_view key = lookup.key().key;
  const Place place = PlaceOf(lookup.last());

  // What the slow tier alone makes of the key is what the promotion cache may hold.
  const size_t above = read.operands_above_slow_tier;
  const bool can_promote =
      lookup.last().level > tier::kLastFastLevel && (above == 0 || merge_operator != nullptr);
  if (can_promote && pass.leaves_heat()) {
    const tier::SlowRead slow_read{
        operand_count > above ? lookup.operands().SequenceAt(above) : lookup.last().sequence,
        pass.pinned().sequence, pass.version_serial()};
    // The operator may fail on those alone, and yet succeed with the newer ones.
    const auto value = lookup.Fold(merge_operator, above).ok() ? lookup.value() : std::nullopt;
    if (value && tier::OfferForPromotion(family, budget_, key, *value, slow_read)) {
      on_promotion_due_();
    }
  }
  if (operand_count > 0) {
    UPDRAFT_RETURN_IF_ERROR(lookup.Fold(merge_operator));
    pass.FoldIntoMemtable(lookup, operand_count);
  }
  gets_by_place_[static_cast<size_t>(place)].Add();
  if (pass.leaves_heat()) family.heat->keys.RecordAccess(key, lookup.value().value_or("").size());
  return true;
}

absl::StatusOr<bool> PointReader::Get(std::string_view key, std::string& value, Request request) {
  Pass pass(std::move(request), pool_);
  KeyRead read(key, pass.pinned(), value);
  pass.Search({&read, 1});
  return Conclude(pass, read);
}

std::vector<GetResult> PointReader::MultiGet(std::span<const std::string_view> keys,
                                             Request request) {
  Pass pass(std::move(request), pool_);
  std::vector<std::string> values(keys.size());
  std::vector<KeyRead> reads;
  reads.reserve(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    reads.emplace_back(keys[i], pass.pinned(), values[i]);
  }
  pass.Search(reads);

  std::vector<GetResult> results;
  results.reserve(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    results.push_back(AsGetResult(Conclude(pass, reads[i]), std::move(values[i])));
  }
  return results;
}

absl::StatusOr<std::optional<KeyLocation>> PointReader::Locate(std::string_view key,
                                                               PinnedView pinned) {
  Pass pass({std::move(pinned), /*leaves_heat=*/false, /*fills_cache=*/false}, pool_);
  std::string value;
  KeyRead read(key, pass.pinned(), value);
  pass.Search({&read, 1});
  const lsm::KeyLookup& lookup = read.lookup;
  UPDRAFT_RETURN_IF_ERROR(lookup.status());
  const std::optional<lsm::KeyLookup::Sighting> newest = lookup.first();
  if (!newest || (lookup.operands().empty() && !lookup.value())) return std::nullopt;

  KeyLocation location{PlaceOf(*newest), newest->level, newest->is_copy};
  if (pass.family().heat != nullptr) {
    const ralt::Ralt::Reading reading = pass.family().heat->keys.Read(key);
    location.heat = reading.score;
    location.hot = reading.hot;
  }
  return location;
}

void PointReader::AddTo(Stats& stats) const {
  const auto gets_from = [this](Place place) {
    return gets_by_place_[static_cast<size_t>(place)].value();
  };
  stats.gets_from_memtable = gets_from(Place::kMemtable);
  stats.gets_from_fast_tier = gets_from(Place::kFastTier);
  stats.gets_from_promotion_cache = gets_from(Place::kPromotionCache);
  stats.gets_from_slow_tier = gets_from(Place::kSlowTier);
  stats.gets_not_found = gets_not_found_.value();
}

}  // namespace updraft::engine
