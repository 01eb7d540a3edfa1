#include "trace/advise/tier_model.h"

#include <algorithm>
#include <deque>
#include <limits>
#include <utility>
#include <vector>

#include "trace/advise/heat_model.h"

namespace updraft::trace {
namespace {

// What records can take, beside logs, compaction outputs and the room that the marks leave.
constexpr double kFastShareForRecords = 0.8;
constexpr double kFastShareForHotSet = 0.68;
constexpr double kIdleFastShare = 0.6;
// Memtables, indexes and buffers have the rest.
constexpr double kMemoryShareForRecords = 0.45;
constexpr double kMemoryShareForBlocks = 0.3;
constexpr double kLeastFastBlockBytes = 2048;
constexpr double kCachedOverheadBytes = 48;
constexpr uint8_t kMostLives = 2;

// Holds records in the order in which they came. When it is too full, the oldest leaves or goes
// round.
class Shelf {
 public:
  Shelf(const History& history, double overhead_bytes)
      : history_(history), overhead_bytes_(overhead_bytes), states_(history.keys.size()) {}

  bool Holds(KeyId id) const { return states_[id].is_held; }
  double bytes() const { return bytes_; }
  uint8_t& lives(KeyId id) { return states_[id].lives; }

  // Records that the trace never asks for. They leave first.
  void AddStrangers(double bytes) { bytes_ += stranger_bytes_ = bytes; }

  void Add(KeyId id) {
    State& state = states_[id];
    if (std::exchange(state.is_held, true)) return;
    bytes_ += BytesOf(id);
    state.lives = 0;
    if (!std::exchange(state.is_queued, true)) queue_.push_back(id);
  }

  void Remove(KeyId id) {
    if (std::exchange(states_[id].is_held, false)) bytes_ -= BytesOf(id);
  }

  template <typename Stays>
  void ShrinkTo(double most_bytes, const Stays& stays) {
    if (bytes_ <= most_bytes) return;
    const double leaving_bytes = std::min(stranger_bytes_, bytes_ - most_bytes);
    stranger_bytes_ -= leaving_bytes;
    bytes_ -= leaving_bytes;
    // Like the engine, it does not go round for ever if nearly all would stay.
    constexpr size_t kMostKeptForEachAdded = 16;
    may_keep_ = std::min(may_keep_ + kMostKeptForEachAdded, kMostLives * queue_.size());
    while (bytes_ > most_bytes && !queue_.empty()) {
      const KeyId id = queue_.front();
      queue_.pop_front();
      if (Holds(id) && may_keep_ > 0 && stays(id)) {
        --may_keep_;
        queue_.push_back(id);
      } else {
        Remove(id);
        states_[id].is_queued = false;
      }
    }
  }

 private:
  struct State {
    bool is_held = false;
    bool is_queued = false;
    uint8_t lives = 0;
  };

  double BytesOf(KeyId id) const {
    return overhead_bytes_ + history_.keys[id].key_bytes + history_.keys[id].value_bytes;
  }

  const History& history_;
  const double overhead_bytes_;
  std::vector<State> states_;
  std::deque<KeyId> queue_;
  double bytes_ = 0;
  double stranger_bytes_ = 0;
  size_t may_keep_ = std::numeric_limits<uint32_t>::max();
};

// Holds the blocks that were read last. Those of the fast tier only take room.
class BlockShelf {
 public:
  BlockShelf(const History& history, double capacity_bytes)
      : history_(history), capacity_bytes_(capacity_bytes), used_at_(history.keys.size()) {}

  bool HoldsSlow(KeyId id) const {
    return added_bytes_ - used_at_[history_.keys[id].block] < capacity_bytes_;
  }

  void ReadSlow(KeyId id) {
    if (!HoldsSlow(id)) added_bytes_ += kSlowBlockBytes + history_.keys[id].value_bytes;
    used_at_[history_.keys[id].block] = added_bytes_;
  }
  void ReadFast(KeyId id) {
    added_bytes_ += std::max<double>(kLeastFastBlockBytes, history_.keys[id].value_bytes);
  }

 private:
  const History& history_;
  const double capacity_bytes_;
  double added_bytes_ = capacity_bytes_;
  std::vector<double> used_at_;  // By block, what `added_bytes_` was.
};

// All sizes are scaled down to the sample's.
class TierModel {
 public:
  TierModel(const History& history, uint64_t fast_bytes, uint64_t memory_bytes)
      : history_(history),
        fast_bytes_(Scaled(fast_bytes)),
        cache_bytes_(kMemoryShareForRecords * Scaled(memory_bytes)),
        data_bytes_(Scaled(history.data_bytes)),
        heat_(history,
              {.hot_bytes = static_cast<uint64_t>(kFastShareForHotSet * fast_bytes_),
               .cache_bytes = static_cast<uint64_t>(cache_bytes_),
               .most_keys = policy::Trial::KeysFor(memory_bytes)},
              fast_bytes_),
        fast_(history, kStoredOverheadBytes),
        cache_(history, kCachedOverheadBytes),
        blocks_(history, kMemoryShareForBlocks * Scaled(memory_bytes)) {
    // The newest records lie on the fast tier, and nothing tells which those are.
    const double loaded_share = std::min(kFastShareForRecords * fast_bytes_ / data_bytes_, 1.0);
    for (KeyId id = 0; id < history.keys.size(); ++id) {
      const History::Key& key = history.keys[id];
      exists_.push_back(key.exists_at_start);
      if (key.exists_at_start && key.draw < loaded_share * 0x1p16) fast_.Add(id);
    }
    fast_.AddStrangers(std::max(loaded_share * data_bytes_ - fast_.bytes(), 0.0));
  }

  // A sample may hold or lack the hottest keys, so it is the misses that are counted.
  HitRates Play() {
    const uint64_t scored_from = history_.reads / 2;
    const auto keys_one_in = static_cast<double>(history_.info.keys_one_in());
    const double reads_per_period =
        fast_bytes_ * static_cast<double>(history_.one_in) / keys_one_in / history_.bytes_per_read;
    std::vector<bool> is_known(history_.keys.size());
    HitRates misses;
    for (const History::Event& event : history_.events) {
      const bool is_first = !is_known[event.key];
      is_known[event.key] = true;
      if (event.kind != History::Kind::kRead) {
        Write(event);
        continue;
      }
      if (!exists_[event.key]) continue;
      if (fast_bytes_ > 0)
        heat_.AdvanceTo(static_cast<double>(event.reads_before) / reads_per_period);
      if (event.reads_before >= scored_from && !IsInMemory(event.key)) {
        ++misses.memory;
        if (!fast_.Holds(event.key)) ++misses.fast;
        if (is_first) ++misses.first;
      }
      Read(event.key);
    }
    const double reads = static_cast<double>(history_.reads - scored_from) * keys_one_in /
                         static_cast<double>(history_.one_in);
    const auto share = [reads](double count) { return std::min(count / reads, 1.0); };
    return {1 - share(misses.fast), 1 - share(misses.memory), share(misses.first)};
  }

 private:
  double Scaled(uint64_t bytes) const {
    return static_cast<double>(bytes) / static_cast<double>(history_.one_in);
  }

  bool IsInMemory(KeyId id) const {
    return cache_.Holds(id) || (!fast_.Holds(id) && blocks_.HoldsSlow(id));
  }

  void PutOnFastTier(KeyId id) {
    fast_.Add(id);
    fast_.ShrinkTo(kFastShareForRecords * fast_bytes_ - heat_.file_bytes(),
                   [this](KeyId oldest) { return heat_.IsHot(oldest); });
  }

  void Read(KeyId id) {
    if (!cache_.Holds(id)) fast_.Holds(id) ? blocks_.ReadFast(id) : blocks_.ReadSlow(id);
    if (!fast_.Holds(id) && fast_bytes_ > 0 && heat_.IsWorthPromoting(id)) {
      PutOnFastTier(id);
      cache_.Remove(id);
    } else if (cache_.Holds(id)) {
      cache_.lives(id) = std::min<uint8_t>(cache_.lives(id) + 1, kMostLives);
    } else {
      cache_.Add(id);
      cache_.ShrinkTo(cache_bytes_, [this](KeyId oldest) { return cache_.lives(oldest)-- > 0; });
    }
    if (fast_bytes_ == 0) return;
    const bool is_idle = fast_.bytes() < kIdleFastShare * fast_bytes_;
    heat_.set_data_bytes(is_idle ? 0 : static_cast<uint64_t>(data_bytes_));
    heat_.NoteRead(id);
  }

  void Write(const History::Event& event) {
    exists_[event.key] = event.kind == History::Kind::kWrite;
    if (event.kind == History::Kind::kWrite) return PutOnFastTier(event.key);
    fast_.Remove(event.key);
    cache_.Remove(event.key);
  }

  const History& history_;
  const double fast_bytes_;
  const double cache_bytes_;
  const double data_bytes_;
  HeatModel heat_;
  Shelf fast_;
  Shelf cache_;
  BlockShelf blocks_;
  std::vector<bool> exists_;
};

}  // namespace

HitRates PredictHitRates(const History& history, uint64_t fast_bytes, uint64_t memory_bytes) {
  return TierModel(history, fast_bytes, memory_bytes).Play();
}

}  // namespace updraft::trace
