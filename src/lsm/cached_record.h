#ifndef UPDRAFT_SRC_LSM_CACHED_RECORD_H_
#define UPDRAFT_SRC_LSM_CACHED_RECORD_H_

#include <atomic>
#include <cstdint>
#include <cstring>
#include <optional>

#include "hotring/ring_table.h"
#include "lsm/record.h"

namespace updraft::lsm {

// A key with its value, as an item of the record cache. Thread-safe, but that only one thread at a
// time may overwrite or copy it.
//
//   | this | key | padding to 8 bytes | value | padding to 8 bytes |
class CachedRecord : public hotring::Item {
 public:
  static constexpr size_t BytesFor(size_t key_bytes, size_t value_bytes) {
    return sizeof(CachedRecord) + Padded(key_bytes) + Padded(value_bytes);
  }

  // In memory of that size. The record must be a put.
  static CachedRecord* Make(char* memory, uint64_t tag, const Record& record, Sequence checked) {
    auto* const made = new (memory) CachedRecord(tag, record, checked);
    std::copy(record.key.begin(), record.key.end(), memory + sizeof(CachedRecord));
    std::copy(record.value.begin(), record.value.end(), made->value_data());
    return made;
  }

  size_t bytes() const { return BytesFor(key().size(), value_bytes_); }

  // A small value is copied to `word`. Nothing while it is being overwritten.
  std::optional<Record> Read(uint64_t& word) const {
    Record record{.key = key(),
                  .value = {value_data(), value_bytes_},
                  .sequence = sequence_,
                  .level = level_};
    if (!is_small()) return record;
    word = small_value().load();
    record.value = {reinterpret_cast<const char*>(&word), value_bytes_};
    const bool is_whole = record.sequence != kBeingOverwritten && record.sequence == sequence_;
    return is_whole ? std::optional(record) : std::nullopt;
  }

  // False unless both values are small, and nothing else differs.
  bool TryOverwrite(const Record& newer) {
    if (!is_small() || newer.value.size() != value_bytes_ || newer.level != level_) return false;
    uint64_t word = 0;
    std::memcpy(&word, newer.value.data(), value_bytes_);
    sequence_ = kBeingOverwritten;
    small_value().store(word);
    sequence_ = newer.sequence;
    checked = newer.sequence;
    return true;
  }

  // It writes only until the record has all its lives, so the hottest are only read.
  void NoteUse() {
    const uint8_t before = lives.load(std::memory_order_relaxed);
    if (before < kMostLives) lives.store(before + 1, std::memory_order_relaxed);
  }

  // No range deletion up to this hides it. Load it before the value.
  std::atomic<Sequence> checked;
  // How many more times it is spared from eviction.
  std::atomic<uint8_t> lives = 0;

 private:
  static constexpr uint8_t kMostLives = 2;
  static constexpr Sequence kBeingOverwritten = 0;

  static constexpr size_t Padded(size_t bytes) { return (bytes + 7) & ~size_t{7}; }

  CachedRecord(uint64_t tag, const Record& record, Sequence checked_up_to)
      : Item(tag, sizeof(CachedRecord), record.key.size()),
        checked(checked_up_to),
        level_(static_cast<uint8_t>(record.level)),
        value_bytes_(static_cast<uint32_t>(record.value.size())),
        sequence_(record.sequence) {}

  bool is_small() const { return value_bytes_ > 0 && value_bytes_ <= sizeof(uint64_t); }
  char* value_data() const { return const_cast<char*>(key().data()) + Padded(key().size()); }
  std::atomic_ref<uint64_t> small_value() const {
    return std::atomic_ref(*reinterpret_cast<uint64_t*>(value_data()));
  }

  const uint8_t level_;
  const uint32_t value_bytes_;
  std::atomic<Sequence> sequence_;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_SRC_LSM_CACHED_RECORD_H_
