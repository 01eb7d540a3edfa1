#include "trace/analysis/profile.h"

#include <algorithm>
#include <bit>
#include <span>
#include <utility>

#include "base/status.h"
#include "text/text.h"
#include "trace/random.h"

namespace updraft::trace {
namespace {

constexpr size_t kMostQueryPoints = size_t{1} << 18;
constexpr size_t kMostProfiledFamilies = size_t{1} << 16;
// With its place in the key order, and what sorting takes.
constexpr size_t kProfileBytesPerKey = sizeof(KeyProfile) + 12;

class Profiler {
 public:
  Profiler(const TraceInfo& info, const ProfileOptions& options) : info_(info), options_(options) {}

  absl::Status Add(std::span<const Query> queries) {
    // A table's first rows may not yet show that its times have fractions.
    if (profile_.queries == 0) profile_.time_step_micros = info_.time_step_micros;
    profile_.keys.Number(queries, ids_);
    GrowKeyProfiles();
    for (const KeyId id : ids_) {
      if (id != kUnsampled) PrefetchKey(profile_.by_key[id]);
    }
    for (size_t i = 0; i < queries.size(); ++i) {
      AddQuery(queries[i], ids_[i]);
    }
    while (profile_.keys.Exceeds(options_.memory_bytes, kProfileBytesPerKey)) {
      HalveKeys();
    }
    if (profile_.by_family.size() <= kMostProfiledFamilies) return absl::OkStatus();
    return Invalid("it has more than {} families", FormatCount(kMostProfiledFamilies));
  }

  Profile Finish() {
    profile_.info = info_;
    profile_.key_order = profile_.keys.InOrder();
    for (const auto& [family, counts] : profile_.by_family) {
      for (size_t type = 0; type < kQueryTypeCount; ++type) {
        profile_.by_type[type] += counts[type];
      }
    }
    uint64_t bytes = 0;
    for (const KeyProfile& key : profile_.by_key) {
      bytes += key.key_bytes + ValueBytesOf(key);
    }
    profile_.touched_bytes = bytes * profile_.keys.one_in() * info_.keys_one_in();
    profile_.data_bytes =
        options_.data_bytes.value_or(std::max(info_.data_bytes, profile_.touched_bytes));

    const CountsByType& counts = profile_.by_type;
    const uint64_t reads = counts[IndexOf(QueryType::kGet)] + counts[IndexOf(QueryType::kMultiGet)];
    // A sampled trace moves that much less data.
    profile_.hot_and_sunk =
        ages_.Shares(static_cast<double>(profile_.data_bytes) / info_.one_in,
                     static_cast<double>(reads), static_cast<double>(profile_.missed_reads));
    return std::move(profile_);
  }

 private:
  // It may span two cache lines.
  static void PrefetchKey(const KeyProfile& key) {
    __builtin_prefetch(&key.accesses);
    __builtin_prefetch(&key.value_bytes);
  }

  // By powers of two, which lie in huge pages once they are large.
  void GrowKeyProfiles() {
    profile_.by_key.reserve(std::bit_ceil(profile_.keys.size()));
    profile_.by_key.resize(profile_.keys.size());
  }

  uint64_t ValueBytesOf(const KeyProfile& key) const {
    if (key.value_bytes != KeyProfile::kUnknownBytes) return key.value_bytes;
    if (options_.value_bytes) return *options_.value_bytes;
    if (profile_.value_bytes.empty()) return kAssumedValueBytes;
    return static_cast<uint64_t>(profile_.value_bytes.mean());
  }

  void AddQuery(const Query& query, KeyId id) {
    const uint64_t step = profile_.time_step_micros;
    const uint64_t time = step == 0 ? profile_.queries : query.micros / step;
    ++profile_.queries;
    if (family_counts_ == nullptr || query.family != family_) {
      family_ = query.family;
      family_counts_ = &profile_.by_family[family_];
    }
    ++(*family_counts_)[IndexOf(query.type)];
    profile_.timeline.Add(time, query.type);
    profile_.key_bytes.Add(query.key_bytes());
    if (query.size)
      (IsScan(query.type) ? profile_.scan_lengths : profile_.value_bytes).Add(*query.size);
    if (query.is_miss) ++profile_.missed_reads;

    KeyProfile unsampled;
    KeyProfile& key = id == kUnsampled ? unsampled : profile_.by_key[id];
    const auto weight = static_cast<double>(id == kUnsampled ? 0 : profile_.keys.one_in());
    AddAccess(query, weight, key);
    if (id != kUnsampled) AddPoint(time, id);
  }

  void AddAccess(const Query& query, double weight, KeyProfile& key) {
    if (key.accesses++ > 0) profile_.reuse_gaps.Add(profile_.queries - key.last_query, weight);
    key.last_query = profile_.queries;
    key.types |= 1U << IndexOf(query.type);
    key.key_bytes = std::min<size_t>(query.key_bytes(), std::numeric_limits<uint16_t>::max());
    const bool is_whole_value = IsPointRead(query.type) || query.type == QueryType::kPut;
    if (query.size && (is_whole_value || (WritesValue(query.type) && key.accesses == 1))) {
      key.value_bytes = *query.size;
    }

    const auto since = [](uint64_t mark, uint64_t now) {
      return mark == ReadAges::kNever ? mark : now - mark;
    };
    if (IsPointRead(query.type) && !query.is_miss) {
      ages_.Add(since(key.read_mark, read_bytes_), since(key.write_mark, written_bytes_), weight);
      key.read_mark = read_bytes_ += key.key_bytes + ValueBytesOf(key);
    } else if (WritesValue(query.type)) {
      key.write_mark = written_bytes_ += key.key_bytes + query.size.value_or(ValueBytesOf(key));
    }
  }

  void AddPoint(uint64_t time, KeyId id) {
    const auto draw = static_cast<uint32_t>(Random::Mix(profile_.queries));
    if ((draw & point_mask_) != 0) return;
    profile_.points.push_back({time, id, draw});
    if (profile_.points.size() < kMostQueryPoints) return;
    point_mask_ = 2 * point_mask_ + 1;
    std::erase_if(profile_.points,
                  [this](const QueryPoint& point) { return (point.draw & point_mask_) != 0; });
  }

  void HalveKeys() {
    const Renumbering new_ids = profile_.keys.HalveSample();
    Renumber(new_ids, profile_.by_key);
    for (QueryPoint& point : profile_.points) {
      point.key = new_ids[point.key];
    }
    std::erase_if(profile_.points, [](const QueryPoint& point) { return point.key == kUnsampled; });
  }

  const TraceInfo& info_;
  const ProfileOptions& options_;
  Profile profile_;
  std::vector<KeyId> ids_;
  uint64_t family_ = 0;
  CountsByType* family_counts_ = nullptr;
  ReadAges ages_;
  uint64_t read_bytes_ = 0;
  uint64_t written_bytes_ = 0;
  uint32_t point_mask_ = 0;
};

}  // namespace

absl::StatusOr<Profile> TakeProfile(TraceReader& reader, const ProfileOptions& options) {
  Profiler profiler(reader.info(), options);
  UPDRAFT_RETURN_IF_ERROR(reader.ReadAll([&](auto queries) { return profiler.Add(queries); }));
  return profiler.Finish();
}

}  // namespace updraft::trace
