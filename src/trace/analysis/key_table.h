#ifndef UPDRAFT_SRC_TRACE_ANALYSIS_KEY_TABLE_H_
#define UPDRAFT_SRC_TRACE_ANALYSIS_KEY_TABLE_H_

#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/pages.h"
#include "trace/query.h"

namespace updraft::trace {

using KeyId = uint32_t;
inline constexpr KeyId kUnsampled = std::numeric_limits<KeyId>::max();

// For each key's id before a sample was halved, the id after it or kUnsampled. Ids keep their
// order.
using Renumbering = std::vector<KeyId>;

// Moves what is kept by id to its new place.
template <typename Vector>
void Renumber(const Renumbering& new_ids, Vector& by_id) {
  size_t kept = 0;
  for (size_t id = 0; id < by_id.size(); ++id) {
    if (new_ids[id] != kUnsampled) by_id[kept++] = by_id[id];
  }
  by_id.resize(kept);
}

// Numbers the distinct keys of a trace, or a sample of them that is chosen by hash. A key in the
// sample has been in it from the start.
//
// Keys are told apart by 64 bits of hash. Among 100 million, the odds that any two are taken for
// one are 1 in 3,700.
class KeyTable {
 public:
  // New keys are numbered in the order in which they come.
  void Number(std::span<const Query> queries, std::vector<KeyId>& ids);

  // Whether it would take more memory than that while it grows, or run out of ids.
  bool Exceeds(uint64_t memory_bytes, size_t other_bytes_per_key) const;
  Renumbering HalveSample();
  uint64_t one_in() const { return sample_mask_ + 1; }

  size_t size() const { return entries_.size(); }
  // Good until the table changes.
  std::string_view key(KeyId id) const;
  uint64_t family(KeyId id) const { return entries_[id].family; }
  uint64_t hash(KeyId id) const { return entries_[id].hash; }

  // All ids, by family and then by key.
  std::vector<KeyId> InOrder() const;

 private:
  struct Entry {
    uint64_t hash;
    uint64_t family;
    uint64_t end;  // Of its key in `keys_`.
  };

  struct Slot {
    uint64_t hash = 0;
    KeyId id = kUnsampled;  // So while it is empty.
  };

  bool IsSampled(uint64_t hash) const { return (hash & sample_mask_) == 0; }
  size_t HomeOf(uint64_t hash) const { return (hash >> 32) * slots_.size() >> 32; }
  Slot& SlotFor(uint64_t hash);
  void Reindex(size_t keys);

  // Probed in order, in huge pages. A key then costs one cache miss, which can be started
  // early. That took half the time of absl::flat_hash_map.
  base::PagedVector<Slot> slots_;
  std::vector<Entry> entries_;
  std::string keys_;
  uint64_t sample_mask_ = 0;
  std::vector<uint64_t> hashes_;  // Of the queries being numbered.
};

}  // namespace updraft::trace

#endif  // UPDRAFT_SRC_TRACE_ANALYSIS_KEY_TABLE_H_
