// The parts of a ring.

#ifndef UPDRAFT_SRC_HOTRING_RING_H_
#define UPDRAFT_SRC_HOTRING_RING_H_

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <string_view>

#include "base/status.h"

namespace updraft::hotring {

class Item;

// Heads and links keep their flags and counters above a 48-bit address. Linux maps nothing higher
// on x86-64 or ARM64 unless it is asked to, and no item may lie in tagged memory. Every item that
// is linked is checked.
inline constexpr int kAddressBits = 48;
inline constexpr uint64_t kAddressMask = (uint64_t{1} << kAddressBits) - 1;
static_assert(sizeof(void*) == sizeof(uint64_t) && std::atomic<uint64_t>::is_always_lock_free);

inline uint64_t AddressOf(const Item* item) {
  const auto address = reinterpret_cast<uintptr_t>(item);
  UPDRAFT_CHECK(address <= kAddressMask);
  return address;
}

inline Item* ItemAt(uint64_t word) {
  return reinterpret_cast<Item*>(word & kAddressMask);  // NOLINT(performance-no-int-to-ptr)
}

// Leads from an item or an anchor to the next item, to the end of the ring, or to a boundary.
//
//   | removed:1 | boundary:1 | accesses:14 | address:48, or for a boundary level:16 ring:32 |
//
// "Removed" and "accesses" speak of the item that holds the link. Once it is removed, the link
// never changes. A boundary is what a split leaves: the ring ends there for the tags below the ring
// that it names, and goes on at that ring's anchor for the rest.
class Link {
 public:
  Link() = default;  // To the end.
  static Link To(const Item* item) { return Link(AddressOf(item)); }
  static Link ToBoundary(int level, uint64_t ring) {
    return Link(kBoundary | static_cast<uint64_t>(level) << 32 | ring);
  }

  bool is_removed() const { return (bits_ & kRemoved) != 0; }
  bool is_boundary() const { return (bits_ & kBoundary) != 0; }
  Item* item() const { return is_boundary() ? nullptr : ItemAt(bits_); }
  uint32_t accesses() const { return (bits_ & kAccessesMask) >> kAddressBits; }

  int boundary_level() const { return static_cast<int>((bits_ & kAddressMask) >> 32); }
  uint32_t boundary_ring() const { return static_cast<uint32_t>(bits_); }
  // Whether a search for that tag goes on past it.
  bool LetsPass(uint64_t tag) const {
    return is_boundary() && tag >= uint64_t{boundary_ring()} << (64 - boundary_level());
  }

  Link LeadingAs(Link other) const {
    return Link((bits_ & ~kTargetMask) | (other.bits_ & kTargetMask));
  }
  Link Removed() const { return Link(bits_ | kRemoved); }
  Link WithAccesses(uint32_t count) const {
    const uint64_t field = std::min(uint64_t{count} << kAddressBits, kAccessesMask);
    return Link((bits_ & ~kAccessesMask) | field);
  }

 private:
  static constexpr uint64_t kRemoved = uint64_t{1} << 63;
  static constexpr uint64_t kBoundary = uint64_t{1} << 62;
  static constexpr uint64_t kTargetMask = kBoundary | kAddressMask;
  static constexpr uint64_t kAccessesMask = ~(kRemoved | kTargetMask);

  explicit Link(uint64_t bits) : bits_(bits) {}

  uint64_t bits_ = 0;
};

// Where searches of a ring begin. While samples are left, accesses to the ring are counted.
//
//   | samples left:16 | address:48, or 0 for the anchor |
class Head {
 public:
  Head() = default;
  Head(const Item* item, uint16_t samples_left)
      : bits_(uint64_t{samples_left} << kAddressBits | AddressOf(item)) {}

  Item* item() const { return ItemAt(bits_); }
  uint16_t samples_left() const { return bits_ >> kAddressBits; }

 private:
  uint64_t bits_ = 0;
};

// The base of whatever is indexed. It can be linked only once.
class Item {
 public:
  // The key's bytes lie `key_offset` bytes after the item's start.
  Item(uint64_t tag, size_t key_offset, size_t key_bytes)
      : tag_(tag),
        key_offset_(static_cast<uint32_t>(key_offset)),
        key_bytes_(static_cast<uint32_t>(key_bytes)) {}

  uint64_t tag() const { return tag_; }
  std::string_view key() const {
    return {reinterpret_cast<const char*>(this) + key_offset_, key_bytes_};
  }
  bool is_removed() const { return link.load().is_removed(); }

  mutable std::atomic<Link> link{};  // For this folder only.

 private:
  const uint64_t tag_;
  const uint32_t key_offset_;
  const uint32_t key_bytes_;
};

// The items of one bucket in (tag, key) order, closed into a ring by an anchor that is never
// removed. The anchor lies beside the head, so going round to it costs no memory access.
struct Ring {
  std::atomic<Head> head{};
  std::atomic<Link> anchor{};  // To the least item.
};

}  // namespace updraft::hotring

#endif  // UPDRAFT_SRC_HOTRING_RING_H_
