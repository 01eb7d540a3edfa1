#include "lsm/filter.h"

#include <algorithm>

namespace updraft::lsm {
namespace {

// Arbitrary odd numbers, one for each word. Part of the table format.
constexpr std::array<uint32_t, 8> kMultipliers = {0xc3a1f26b, 0x5d8e47a9, 0x9b27d0e5, 0x71f4b83d,
                                                  0xe65c19b7, 0x3ad96e53, 0x8f03a5d1, 0xb7682c8f};

uint64_t BitInWord(uint64_t hash, size_t word) {
  return uint64_t{1} << ((static_cast<uint32_t>(hash) * kMultipliers[word]) >> 26);
}

}  // namespace

Filter::Filter(std::span<const uint64_t> hashes, int bits_per_key) {
  constexpr size_t kBitsPerLine = 8 * sizeof(Line);
  lines_.resize((hashes.size() * bits_per_key + kBitsPerLine - 1) / kBitsPerLine);
  for (const uint64_t hash : hashes) {
    Line& line = lines_[LineOf(hash)];
    for (size_t word = 0; word < line.words.size(); ++word) {
      line.words[word] |= BitInWord(hash, word);
    }
  }
}

std::optional<Filter> Filter::Parse(std::string_view bytes) {
  if (bytes.size() % sizeof(Line) != 0) return std::nullopt;
  Filter filter;
  filter.lines_.resize(bytes.size() / sizeof(Line));
  std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(filter.lines_.data()));
  return filter;
}

bool Filter::MayContain(uint64_t hash) const {
  if (lines_.empty()) return false;
  const Line& line = lines_[LineOf(hash)];
  uint64_t missing = 0;
  for (size_t word = 0; word < line.words.size(); ++word) {
    missing |= BitInWord(hash, word) & ~line.words[word];
  }
  return missing == 0;
}

std::string_view Filter::bytes() const {
  return {reinterpret_cast<const char*>(lines_.data()), lines_.size() * sizeof(Line)};
}

}  // namespace updraft::lsm
