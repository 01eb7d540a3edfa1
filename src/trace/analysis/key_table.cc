#include "trace/analysis/key_table.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>

#include "base/hash.h"
#include "base/sort_by_key.h"

namespace updraft::trace {

KeyTable::Slot& KeyTable::SlotFor(uint64_t hash) {
  size_t index = HomeOf(hash);
  while (slots_[index].hash != hash && slots_[index].id != kUnsampled) {
    index = (index + 1) & (slots_.size() - 1);
  }
  return slots_[index];
}

// Makes room for so many keys.
void KeyTable::Reindex(size_t keys) {
  slots_ = base::PagedVector<Slot>();
  slots_.resize(std::bit_ceil(keys * 3 / 2 + 1));
  for (KeyId id = 0; id < size(); ++id) {
    SlotFor(entries_[id].hash) = {entries_[id].hash, id};
  }
}

void KeyTable::Number(std::span<const Query> queries, std::vector<KeyId>& ids) {
  const size_t most_keys = size() + queries.size();
  if (most_keys * 3 / 2 >= slots_.size()) Reindex(most_keys);
  hashes_.resize(queries.size());
  for (size_t i = 0; i < queries.size(); ++i) {
    hashes_[i] = base::Hash(queries[i].key, queries[i].family);
    __builtin_prefetch(&slots_[HomeOf(hashes_[i])]);
  }
  ids.assign(queries.size(), kUnsampled);
  for (size_t i = 0; i < queries.size(); ++i) {
    if (!IsSampled(hashes_[i])) continue;
    Slot& slot = SlotFor(hashes_[i]);
    if (slot.id == kUnsampled) {
      slot = {hashes_[i], static_cast<KeyId>(size())};
      keys_ += queries[i].key;
      entries_.push_back({hashes_[i], queries[i].family, keys_.size()});
    }
    ids[i] = slot.id;
  }
}

bool KeyTable::Exceeds(uint64_t memory_bytes, size_t other_bytes_per_key) const {
  constexpr size_t kMapBytesPerKey = 32;
  constexpr size_t kMostKeys = size_t{1} << 30;
  const size_t bytes_per_key = kMapBytesPerKey + sizeof(Entry) + other_bytes_per_key;
  // An array that grows is there twice for a moment.
  return size() > kMostKeys ||
         (size() > 1 && 2 * (size() * bytes_per_key + keys_.size()) > memory_bytes);
}

Renumbering KeyTable::HalveSample() {
  sample_mask_ = 2 * sample_mask_ + 1;
  Renumbering new_ids(size(), kUnsampled);
  KeyId kept = 0;
  uint64_t begin = 0;
  uint64_t kept_bytes = 0;
  for (size_t id = 0; id < size(); ++id) {
    Entry& entry = entries_[id];
    const uint64_t bytes = entry.end - begin;
    if (IsSampled(entry.hash)) {
      new_ids[id] = kept++;
      std::memmove(keys_.data() + kept_bytes, keys_.data() + begin, bytes);
      kept_bytes += bytes;
    }
    begin += bytes;
    entry.end = kept_bytes;
  }
  keys_.resize(kept_bytes);
  Renumber(new_ids, entries_);
  Reindex(size());
  return new_ids;
}

std::string_view KeyTable::key(KeyId id) const {
  const uint64_t begin = id == 0 ? 0 : entries_[id - 1].end;
  return {keys_.data() + begin, entries_[id].end - begin};
}

std::vector<KeyId> KeyTable::InOrder() const {
  std::vector<KeyId> order(size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [this](KeyId id) { return family(id); });
  for (auto begin = order.begin(); begin != order.end();) {
    const auto in_family = [&](KeyId id) { return family(id) == family(*begin); };
    const auto end = std::partition_point(begin, order.end(), in_family);
    base::SortByKey(std::span(begin, end), [this](KeyId id) { return key(id); });
    begin = end;
  }
  return order;
}

}  // namespace updraft::trace
