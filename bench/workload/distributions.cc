#include "bench/workload/distributions.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace updraft::bench {
namespace {

constexpr double kComplement = 1 - kZipfExponent;

double Weight(double position, double exponent = kZipfExponent) {
  return std::pow(position, -exponent);
}

// The integral of Weight from 1 to `position`, and its inverse.
double Area(double position, double exponent = kZipfExponent) {
  return std::expm1((1 - exponent) * std::log(position)) / (1 - exponent);
}
double PositionOfArea(double area, double exponent) {
  return std::pow(1 + (1 - exponent) * area, 1 / (1 - exponent));
}

double SumWeights(uint64_t items) {
  double sum = 0;
  for (uint64_t item = 1; item <= items; ++item) {
    sum += Weight(static_cast<double>(item));
  }
  return sum;
}

// The Euler-Maclaurin formula: far from 1, it differs from Zeta only by a constant.
double SmoothZeta(uint64_t items) {
  const auto end = static_cast<double>(items);
  return Area(end) + Weight(end) * (0.5 - kZipfExponent / (12 * end));
}

}  // namespace

uint64_t YcsbHash(uint64_t number) {
  std::array<char, 8> bytes{};
  for (size_t index = 0; index < bytes.size(); ++index) {
    bytes[index] = static_cast<char>(number >> (8 * index));
  }
  const uint64_t hash = Fnv1a({bytes.data(), bytes.size()});
  return static_cast<int64_t>(hash) < 0 ? 0 - hash : hash;
}

double Zeta(uint64_t items) {
  constexpr uint64_t kSummedItems = 64;
  if (items <= kSummedItems) return SumWeights(items);
  static const double kOffset = SumWeights(kSummedItems) - SmoothZeta(kSummedItems);
  return SmoothZeta(items) + kOffset;
}

ExactZipf::ExactZipf(uint64_t items, double exponent)
    : items_(items),
      exponent_(exponent),
      area_begin_(Area(1.5, exponent) - 1),
      area_end_(Area(static_cast<double>(items) + 0.5, exponent)),
      sure_distance_(2 - PositionOfArea(Area(2.5, exponent) - Weight(2, exponent), exponent)) {}

// The area under the curve around item k is a little more than k's weight. Accepting only a part
// that equals the weight makes the result exact. That part is narrowest for the second item, so a
// position within its width needs no further test.
uint64_t ExactZipf::Draw(Random& random) const {
  while (true) {
    const double area = area_begin_ + random.Fraction() * (area_end_ - area_begin_);
    const double position = PositionOfArea(area, exponent_);
    const auto rounded = static_cast<uint64_t>(std::llround(position));
    const auto item = static_cast<double>(std::clamp<uint64_t>(rounded, 1, items_));
    if (item - position <= sure_distance_ ||
        area >= Area(item + 0.5, exponent_) - Weight(item, exponent_)) {
      return static_cast<uint64_t>(item) - 1;
    }
  }
}

YcsbZipf::YcsbZipf(uint64_t items) : items_(items), zeta_(Zeta(items)) {
  // Up to two items need no eta, and its formula would divide by zero.
  const uint64_t count = std::max<uint64_t>(items, 3);
  eta_ = (1 - std::pow(2 / static_cast<double>(count), kComplement)) / (1 - Zeta(2) / Zeta(count));
}

YcsbZipf YcsbZipf::GrownTo(uint64_t items) const {
  if (items <= items_) return *this;
  if (items_ < 3) return YcsbZipf(items);
  static const double kZetaOfTwo = Zeta(2);
  YcsbZipf grown = *this;
  grown.items_ = items;
  grown.zeta_ = Zeta(items);
  grown.eta_ = eta_ * (1 - kZetaOfTwo / zeta_) / (1 - kZetaOfTwo / grown.zeta_);
  return grown;
}

uint64_t YcsbZipf::Draw(Random& random) const {
  const double fraction = random.Fraction();
  if (fraction * zeta_ < 1) return 0;
  if (fraction * zeta_ < 1 + Weight(2)) return 1;
  const double share = std::pow(eta_ * fraction - eta_ + 1, 1 / kComplement);
  return std::min(static_cast<uint64_t>(static_cast<double>(items_) * share), items_ - 1);
}

Permutation::Permutation(uint64_t size, uint64_t seed)
    : size_(size),
      seed_(Random(seed).Next()),
      half_bits_(static_cast<int>(std::bit_width(size) + 1) / 2) {}

// A Feistel network shuffles the next power of four; results out of range go through it again.
uint64_t Permutation::operator()(uint64_t index) const {
  const uint64_t mask = (uint64_t{1} << half_bits_) - 1;
  do {
    for (uint64_t round = 0; round < 4; ++round) {
      const uint64_t low = index & mask;
      const uint64_t high = index >> half_bits_;
      const uint64_t noise = Random::Mix(seed_ + low * 4 + round);
      index = (low << half_bits_) | ((high ^ noise) & mask);
    }
  } while (index >= size_);
  return index;
}

uint64_t LengthChooser::Draw(Random& random) const {
  if (range_.zipfian) return range_.least + zipf_.Draw(random);
  return range_.least + random.Below(range_.most - range_.least + 1);
}

}  // namespace updraft::bench
