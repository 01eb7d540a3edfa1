#include "engine/point_reader.h"

#include "tier/promoter.h"
#include "tier/sizing.h"

namespace updraft::engine {
namespace {

using Place = KeyLocation::Place;

// A read folds its result into the memtable if that spares the next read this many operands, or a
// visit to the tables. The larger the value, the more operands it must spare.
constexpr size_t kOperandsWorthFolding = 8;
constexpr size_t kFreeFoldedBytes = 1024;
constexpr size_t kFoldedBytesPerOperand = 128;

Place PlaceOf(const lsm::KeyLookup::Sighting& sighting) {
  if (sighting.level == lsm::kInMemory) {
    return sighting.is_copy ? Place::kPromotionCache : Place::kMemtable;
  }
  return sighting.device == lsm::Device::kSlow ? Place::kSlowTier : Place::kFastTier;
}

// Spares the next read of the key the operands that this one has applied.
void FoldIntoMemtable(const ReadPass& pass, const lsm::KeyLookup& lookup, size_t operand_count) {
  const lsm::KeyLookup::Sighting newest = lookup.first().value_or(lookup.last());
  const std::string_view key = lookup.key().key;
  const std::string_view value = lookup.value().value_or("");
  const bool left_memtables = !lookup.done() || PlaceOf(lookup.last()) != Place::kMemtable;
  const bool pays = (left_memtables || operand_count >= kOperandsWorthFolding) &&
                    value.size() <= kFreeFoldedBytes + kFoldedBytesPerOperand * operand_count;
  if (newest.level != lsm::kInMemory || !pays) return;

  const auto fold = [&] { pass.active_memtable().Fold(key, newest.sequence, value); };
  if (pass.family().options.compaction_filter == nullptr) return fold();
  // An iterator from before a filter's change must not see a value that was made after it.
  tier::RewriteFence& fence = pass.family().fence;
  fence.IfUndisturbed(key, pass.version_serial(), [&] {
    if (!left_memtables || newest.sequence > fence.released_at()) fold();
  });
}

// A record from a slow level counts as one, even while memory holds it.
ralt::Source SourceOf(const KeyRead& read) {
  const lsm::KeyLookup::Sighting& sighting = read.lookup.last();
  if (sighting.level > tier::kLastFastLevel || PlaceOf(sighting) == Place::kPromotionCache) {
    return ralt::Source::kSlowTier;
  }
  return read.is_from_record_cache ? ralt::Source::kRecordCache : ralt::Source::kFastTier;
}

ralt::Weight WeightOf(const ReadPass& pass, const KeyRead& read) {
  if (pass.manner().makes_hot) return {.reads = 2, .makes_hot = true};
  return {pass.family().heat->hot_set.ralt.ReadsToCount(SourceOf(read))};
}

bool EndsOnSlowLevel(const ReadPass& pass, const KeyRead& read) {
  return read.lookup.last().level > tier::kLastFastLevel && pass.family().heat != nullptr;
}

}  // namespace

absl::StatusOr<bool> PointReader::Conclude(const ReadPass& pass, KeyRead& read) {
  lsm::KeyLookup& lookup = read.lookup;
  if (!lookup.status().ok()) return lookup.status();
  const size_t operand_count = lookup.operands().size();
  if (operand_count == 0 && !lookup.value()) {
    gets_.Add(kNotFound);
    return false;
  }

  tier::FamilyState& family = pass.family();
  const bool leaves_heat = pass.manner().leaves_heat;
  const bool is_promoted = leaves_heat && EndsOnSlowLevel(pass, read) && TryToPromote(pass, read);
  if (operand_count > 0) {
    UPDRAFT_RETURN_IF_ERROR(lookup.Fold(family.options.merge_operator.get()));
    FoldIntoMemtable(pass, lookup, operand_count);
  }

  // A fast read that RALT leaves out of its sample is left out of the cache too, which then turns
  // over less.
  const ralt::Weight weight = leaves_heat ? WeightOf(pass, read) : ralt::Weight();
  if (read.is_from_record_cache) {
    // It is cached again once it is fast, and is then offered no more.
    if (is_promoted) family.records.Forget(lookup.key().key);
    gets_.Add(kFromRecordCache);
  } else {
    const bool is_worth_caching = weight.reads > 0 || EndsOnSlowLevel(pass, read);
    if (!is_promoted && pass.manner().fills_cache && is_worth_caching) CacheRecord(pass, read);
    gets_.Add(static_cast<size_t>(PlaceOf(lookup.last())));
  }
  if (leaves_heat) LeaveHeat(pass, lookup, weight);
  return true;
}

void PointReader::LeaveHeat(const ReadPass& pass, const lsm::KeyLookup& lookup,
                            ralt::Weight weight) const {
  const tier::FamilyHeat& heat = *pass.family().heat;
  if (weight.reads > 0) {
    heat.keys.RecordAccess(lookup.key().key, lookup.value().value_or("").size(), weight);
  }
  if (PlaceOf(lookup.last()) == Place::kPromotionCache &&
      tier::NotePromotionCacheHit(heat.hot_set)) {
    on_promotion_due_();
  }
}

// What the slow tier alone makes of the key is what the promotion cache may hold.
bool PointReader::TryToPromote(const ReadPass& pass, KeyRead& read) const {
  lsm::KeyLookup& lookup = read.lookup;
  const MergeOperator* const merge_operator = pass.family().options.merge_operator.get();
  const size_t above = read.operands_above_slow_tier;
  if (above > 0 && merge_operator == nullptr) return false;

  const bool has_slow_operands = lookup.operands().size() > above;
  const tier::SlowRead slow_read{
      has_slow_operands ? lookup.operands().SequenceAt(above) : lookup.last().sequence,
      pass.sequence(), pass.version_serial(), pass.manner().makes_hot};
  // The operator may fail on those alone, and yet succeed with the newer ones.
  const auto value = lookup.Fold(merge_operator, above).ok() ? lookup.value() : std::nullopt;
  if (!value) return false;
  const tier::Offer offer =
      tier::OfferForPromotion(pass.family(), budget_, lookup.key().key, *value, slow_read);
  if (offer.is_flush_due) on_promotion_due_();
  return offer.is_taken;
}

// A record from a slow level keeps that level, so that hits on it can still promote it. One that
// has fast operands above it could not be, and stays out.
void PointReader::CacheRecord(const ReadPass& pass, const KeyRead& read) const {
  const lsm::KeyLookup& lookup = read.lookup;
  const lsm::KeyLookup::Sighting newest = lookup.first().value_or(lookup.last());
  const bool is_slow = EndsOnSlowLevel(pass, read);
  if (newest.level == lsm::kInMemory || (is_slow && read.operands_above_slow_tier > 0)) return;

  tier::FamilyState& family = pass.family();
  const lsm::Record record{.key = lookup.key().key,
                           .value = lookup.value().value_or(""),
                           .sequence = newest.sequence,
                           .level = is_slow ? newest.level : 0,
                           .device = lookup.last().device};
  const auto add = [&] { family.records.Add(lookup.key(), record, pass.sequence()); };
  if (family.options.compaction_filter == nullptr) {
    add();
  } else {
    family.fence.IfUndisturbed(record.key, pass.version_serial(), add);
  }
  caches_.YieldMemory();
}

absl::StatusOr<bool> PointReader::Get(std::string_view key, std::string& value, Views::Loan& loan,
                                      Manner manner) {
  ReadPass pass(loan, manner, pool_);
  KeyRead read = pass.Begin(key, value);
  pass.Search({&read, 1});
  return Conclude(pass, read);
}

std::vector<GetResult> PointReader::MultiGet(std::span<const std::string_view> keys,
                                             Views::Loan& loan, Manner manner) {
  ReadPass pass(loan, manner, pool_);
  std::vector<std::string> values(keys.size());
  std::vector<KeyRead> reads;
  reads.reserve(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    reads.push_back(pass.Begin(keys[i], values[i]));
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
                                                               Views::Loan& loan) {
  ReadPass pass(loan, {.leaves_heat = false, .fills_cache = false, .tries_record_cache = false},
                pool_);
  std::string value;
  KeyRead read = pass.Begin(key, value);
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
  const auto gets_from = [this](Place place) { return gets_.value(static_cast<size_t>(place)); };
  stats.gets_from_memtable = gets_from(Place::kMemtable);
  stats.gets_from_fast_tier = gets_from(Place::kFastTier);
  stats.gets_from_promotion_cache = gets_from(Place::kPromotionCache);
  stats.gets_from_slow_tier = gets_from(Place::kSlowTier);
  stats.gets_not_found = gets_.value(kNotFound);
  stats.gets_from_record_cache = gets_.value(kFromRecordCache);
}

}  // namespace updraft::engine
