#include "ralt/access_buffer.h"

#include <span>

#include "base/coding.h"
#include "base/sort_by_key.h"

namespace updraft::ralt {

void AccessBuffer::Add(std::string_view prefix, const Access& access) {
  if (bytes() >= capacity_bytes_) return;
  const size_t key_bytes = prefix.size() + access.key.size();
  char header[3 * base::kMaxVarintBytes + 2];
  char* end = base::StoreVarint(header, key_bytes);
  end = base::StoreVarint(end, access.value_bytes);
  end = base::StoreVarint(end, access.tick);
  *end++ = static_cast<char>(access.weight.reads);
  *end++ = access.weight.makes_hot ? 1 : 0;

  // A thread stays with a shard until it finds it busy, so threads spread out by themselves.
  thread_local size_t favourite = 0;
  for (size_t attempt = 0; attempt < shards_.size(); ++attempt, ++favourite) {
    Shard& shard = shards_[favourite % shards_.size()];
    const std::unique_lock lock(shard.mutex, std::try_to_lock);
    if (!lock.owns_lock()) continue;
    shard.entries.append(header, static_cast<size_t>(end - header))
        .append(prefix)
        .append(access.key);
    bytes_.fetch_add(static_cast<size_t>(end - header) + key_bytes, std::memory_order_relaxed);
    return;
  }
}

AccessBatch AccessBuffer::Drain() {
  AccessBatch batch;
  for (Shard& shard : shards_) {
    const std::lock_guard lock(shard.mutex);
    bytes_.fetch_sub(shard.entries.size(), std::memory_order_relaxed);
    batch.storage.emplace_back().swap(shard.entries);
  }
  for (const base::PagedString& entries : batch.storage) {
    base::Decoder decoder({entries.data(), entries.size()});
    while (!decoder.done()) {
      const uint64_t key_bytes = decoder.Varint();
      const auto value_bytes = static_cast<uint32_t>(decoder.Varint());
      const Tick tick = decoder.Varint();
      const Weight weight{decoder.Fixed<uint8_t>(), decoder.Fixed<uint8_t>() != 0};
      batch.accesses.push_back({decoder.Bytes(key_bytes), value_bytes, tick, weight});
    }
  }
  base::SortByKey(std::span(batch.accesses), [](const Access& access) { return access.key; });
  return batch;
}

}  // namespace updraft::ralt
