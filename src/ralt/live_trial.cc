#include "ralt/live_trial.h"

#include <algorithm>
#include <utility>

#include "base/hash.h"
#include "ralt/heat_cursor.h"

namespace updraft::ralt {
namespace {

constexpr size_t kSamplesPerRun = 32;
constexpr size_t kMostWaitingSamples = 512;

// The length of the varint that a key starts with.
size_t PrefixBytesOf(std::string_view key) {
  const auto is_last = [](char byte) { return static_cast<uint8_t>(byte) < 0x80; };
  const size_t index = std::find_if(key.begin(), key.end(), is_last) - key.begin();
  return std::min(index + 1, key.size());
}

}  // namespace

LiveTrial::LiveTrial(const Config& config, policy::Verdict verdict,
                     std::shared_ptr<base::MemoryBudget> memory)
    : trial_(SizesFor(config), verdict), charge_(std::move(memory)) {}

uint64_t LiveTrial::HashOf(std::string_view prefix, std::string_view key) {
  return base::Hash(key, base::Hash(prefix));
}

policy::Trial::Sizes LiveTrial::SizesFor(const Config& config) const {
  return {config.bounds.max_hot_bytes, config.cache_bytes, data_bytes_, config.trial_keys};
}

bool LiveTrial::Add(const Sample& sample) {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock.owns_lock()) return false;
  if (samples_.size() < kMostWaitingSamples) samples_.push_back(sample);
  return samples_.size() >= kSamplesPerRun;
}

policy::Verdict LiveTrial::Run(const Config& config, const lsm::Version& heat, const HotRule& rule,
                               Tick now) {
  std::vector<Sample> samples;
  {
    const std::lock_guard lock(mutex_);
    samples.swap(samples_);
  }
  if (samples.empty()) return trial_.verdict();
  trial_.Resize(SizesFor(config));
  charge_.Set(config.trial_keys * policy::Trial::kBytesPerKey);
  if (!std::exchange(has_recalled_, true)) Recall(heat, rule, now);
  for (const auto& [read, weight] : samples) {
    if (weight.makes_hot) trial_.Recall(read, weight.reads, /*is_hot=*/true);
    for (int count = 0; count < weight.reads && !weight.makes_hot; ++count) {
      trial_.Note(read);
    }
  }
  most_sampled_hash_ = trial_.most_sampled_hash();
  return trial_.verdict();
}

void LiveTrial::Recall(const lsm::Version& heat, const HotRule& rule, Tick now) {
  for (HeatCursor cursor(heat); !stopping_ && cursor.Next();) {
    const std::string_view prefix = cursor.key().substr(0, PrefixBytesOf(cursor.key()));
    const std::string_view key = cursor.key().substr(prefix.size());
    const Heat& known = cursor.heat();
    trial_.Recall({HashOf(prefix, key), RecordBytes(key, known.value_bytes), PeriodsOf(known.tick)},
                  known.score, rule.IsHot(known, now));
  }
}

}  // namespace updraft::ralt
