// Little-endian integers, LEB128 varints and length-prefixed strings.

#ifndef UPDRAFT_BASE_CODING_H_
#define UPDRAFT_BASE_CODING_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace updraft::base {

static_assert(std::endian::native == std::endian::little, "stored integers are copied as they are");

inline constexpr size_t kMaxVarintBytes = 10;

template <typename T>
T LoadFixed(const char* source) {
  T value;
  std::memcpy(&value, source, sizeof(T));
  return value;
}

template <typename T>
void StoreFixed(char* target, T value) {
  std::memcpy(target, &value, sizeof(T));
}

template <typename T, typename String>
void AppendFixed(String& out, T value) {
  out.append(reinterpret_cast<const char*>(&value), sizeof(T));
}

// Returns the end of what it stored.
inline char* StoreVarint(char* target, uint64_t value) {
  while (value >= 0x80) {
    *target++ = static_cast<char>(value | 0x80);
    value >>= 7;
  }
  *target++ = static_cast<char>(value);
  return target;
}

template <typename String>
void AppendVarint(String& out, uint64_t value) {
  char bytes[kMaxVarintBytes];
  out.append(bytes, static_cast<size_t>(StoreVarint(bytes, value) - bytes));
}

template <typename String>
void AppendString(String& out, std::string_view text) {
  AppendVarint(out, text.size());
  out.append(text);
}

[[gnu::always_inline]] inline size_t SharedPrefixBytes(std::string_view a, std::string_view b) {
  const size_t most = std::min(a.size(), b.size());
  size_t shared = 0;
  for (; shared + sizeof(uint64_t) <= most; shared += sizeof(uint64_t)) {
    const uint64_t difference =
        LoadFixed<uint64_t>(a.data() + shared) ^ LoadFixed<uint64_t>(b.data() + shared);
    if (difference != 0) return shared + std::countr_zero(difference) / 8;
  }
  while (shared < most && a[shared] == b[shared]) {
    ++shared;
  }
  return shared;
}

// Reads untrusted bytes. Once it runs past their end, ok() stays false and every read gives zero
// or the empty string, so a caller may check once after several reads.
class Decoder {
 public:
  explicit Decoder(std::string_view bytes) : rest_(bytes) {}

  bool ok() const { return ok_; }
  bool done() const { return rest_.empty(); }
  std::string_view rest() const { return rest_; }

  std::string_view Bytes(uint64_t count) {
    if (count > rest_.size()) [[unlikely]] {
      Fail();
      return rest_;
    }
    const std::string_view bytes(rest_.data(), count);
    rest_.remove_prefix(count);
    return bytes;
  }

  template <typename T>
  T Fixed() {
    const std::string_view bytes = Bytes(sizeof(T));
    return ok_ ? LoadFixed<T>(bytes.data()) : T{};
  }

  [[gnu::always_inline]] uint64_t Varint() {
    uint64_t value = 0;
    for (int shift = 0; shift < 64 && !rest_.empty(); shift += 7) {
      const auto byte = static_cast<uint8_t>(rest_.front());
      rest_.remove_prefix(1);
      value |= uint64_t{byte & 0x7fU} << shift;
      if (byte < 0x80) return value;
    }
    Fail();
    return 0;
  }

  std::string_view String() { return Bytes(Varint()); }

  void Fail() {
    ok_ = false;
    rest_.remove_prefix(rest_.size());
  }

 private:
  std::string_view rest_;
  bool ok_ = true;
};

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_CODING_H_
