#include "ralt/heat.h"

#include <algorithm>
#include <cmath>

#include "base/coding.h"

namespace updraft::ralt {
namespace {

// The paper's delta c and c max, in tenths.
constexpr int kCounterPerAccess = 26;
constexpr int kCounterMax = 50;
// The paper takes 10. That forgets the tail of a Zipfian hot set while there is still room for it.
constexpr int kCounterPerPeriod = 3;
constexpr uint8_t kSeenTwiceBit = 0x80;

}  // namespace

Heat Heat::OfAccess(uint32_t value_bytes, Tick tick, Weight weight) {
  return {.value_bytes = value_bytes,
          .tick = tick,
          .score = static_cast<float>(weight.reads),
          .counter = std::min(weight.reads * kCounterPerAccess, kCounterMax),
          .seen_twice = weight.makes_hot};
}

std::optional<Heat> Heat::Parse(std::string_view bytes) {
  base::Decoder decoder(bytes);
  Heat heat;
  heat.value_bytes = static_cast<uint32_t>(decoder.Varint());
  heat.tick = decoder.Varint();
  heat.score = decoder.Fixed<float>();
  const auto flags = decoder.Fixed<uint8_t>();
  heat.seen_twice = (flags & kSeenTwiceBit) != 0;
  heat.counter = flags & ~kSeenTwiceBit;
  if (!decoder.ok() || !decoder.done() || !std::isfinite(heat.score) || heat.score < 1) {
    return std::nullopt;
  }
  return heat;
}

void Heat::AppendTo(std::string& out) const {
  char bytes[2 * base::kMaxVarintBytes + sizeof(score) + 1];
  char* end = base::StoreVarint(base::StoreVarint(bytes, value_bytes), tick);
  base::StoreFixed(end, score);
  end += sizeof(score);
  *end++ = static_cast<char>(counter | (seen_twice ? kSeenTwiceBit : 0));
  out.append(bytes, static_cast<size_t>(end - bytes));
}

Heat Heat::CombinedWith(const Heat& other) const {
  const Heat& later = tick >= other.tick ? *this : other;
  const Heat& earlier = tick >= other.tick ? other : *this;
  Heat combined = later;
  combined.score += static_cast<float>(earlier.ScoreAt(later.tick));
  combined.counter = std::min(later.counter + earlier.CounterAt(later.tick), kCounterMax);
  combined.seen_twice = true;
  return combined;
}

double Heat::ScoreAt(Tick now) const {
  return now <= tick ? score : policy::Decayed(score, PeriodsOf(now - tick));
}

int Heat::CounterAt(Tick now) const {
  const Tick periods = std::max(now, tick) / kTicksPerPeriod - tick / kTicksPerPeriod;
  if (periods >= kCounterMax) return 0;
  return std::max(counter - kCounterPerPeriod * static_cast<int>(periods), 0);
}

}  // namespace updraft::ralt
