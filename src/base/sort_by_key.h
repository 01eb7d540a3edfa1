#ifndef UPDRAFT_SRC_BASE_SORT_BY_KEY_H_
#define UPDRAFT_SRC_BASE_SORT_BY_KEY_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>

#include "base/key_order.h"
#include "base/pages.h"

namespace updraft::base {

// Sorts items whose keys lie elsewhere in memory. It compares a copy of the eight bytes after the
// prefix that all keys share, and fetches the keys only where those tie. It needs room for the
// items again, with those bytes.
template <typename Item, typename KeyOf>
void SortByKey(std::span<Item> items, const KeyOf& key_of) {
  if (items.size() < 2) return;
  std::string_view prefix = key_of(items.front());
  for (const Item& item : items) {
    const std::string_view key = key_of(item);
    if (!key.starts_with(prefix)) prefix = prefix.substr(0, SharedPrefixBytes(prefix, key));
  }

  struct Sorted {
    uint64_t word;
    Item item;
  };
  PagedVector<Sorted> sorted;
  sorted.reserve(items.size());
  for (const Item& item : items) {
    sorted.push_back({HeadOf(key_of(item).substr(prefix.size())), item});
  }
  std::sort(sorted.begin(), sorted.end(), [&key_of](const Sorted& a, const Sorted& b) {
    return a.word != b.word ? a.word < b.word : key_of(a.item) < key_of(b.item);
  });
  std::transform(sorted.begin(), sorted.end(), items.begin(),
                 [](const Sorted& entry) { return entry.item; });
}

}  // namespace updraft::base

#endif  // UPDRAFT_SRC_BASE_SORT_BY_KEY_H_
