// The caches that exponential smoothing is compared with.

#ifndef UPDRAFT_BENCH_CLASSIFY_CACHES_H_
#define UPDRAFT_BENCH_CLASSIFY_CACHES_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <list>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "src/trace/analysis/key_table.h"

namespace updraft::bench {

using trace::KeyId;

// O'Neil, O'Neil and Weikum, 1993: evicts the record whose second last access is oldest. It
// remembers the accesses of every record.
class Lru2 {
 public:
  Lru2(size_t records, size_t capacity) : records_(records), capacity_(capacity) {}

  bool Holds(KeyId id) const { return records_[id].is_held; }

  void Access(KeyId id) {
    Record& record = records_[id];
    record.second_last = std::exchange(record.last, ++now_);
    if (record.is_held) return;
    if (victims_.size() == capacity_) Evict();
    record.is_held = true;
    victims_.emplace(record.second_last, record.last, id);
  }

 private:
  struct Record {
    uint64_t last = 0;
    uint64_t second_last = 0;
    bool is_held = false;
  };
  using Victim = std::tuple<uint64_t, uint64_t, KeyId>;

  // An entry is brought up to date only when it comes to the top.
  void Evict() {
    while (true) {
      const auto [second_last, last, id] = victims_.top();
      victims_.pop();
      Record& record = records_[id];
      if (record.last == last) {
        record.is_held = false;
        return;
      }
      victims_.emplace(record.second_last, record.last, id);
    }
  }

  std::vector<Record> records_;
  const size_t capacity_;
  uint64_t now_ = 0;
  std::priority_queue<Victim, std::vector<Victim>, std::greater<>> victims_;
};

// Megiddo and Modha, 2003: records seen once and records seen again each have a list, and a list of
// ghosts, whose hits move the border between the two.
class Arc {
 public:
  Arc(size_t records, size_t capacity) : records_(records), capacity_(capacity) {}

  bool Holds(KeyId id) const { return records_[id].list == kOnce || records_[id].list == kAgain; }

  void Access(KeyId id) {
    const List list = records_[id].list;
    if (list == kOnceGhosts || list == kAgainGhosts) {
      const List other = list == kOnceGhosts ? kAgainGhosts : kOnceGhosts;
      const double step =
          std::max(static_cast<double>(Size(other)) / static_cast<double>(Size(list)), 1.0);
      once_target_ = std::clamp(once_target_ + (list == kOnceGhosts ? step : -step), 0.0,
                                static_cast<double>(capacity_));
      MakeGhost(list == kAgainGhosts);
    } else if (list == kNone) {
      MakeRoom();
    }
    Move(id, list == kNone ? kOnce : kAgain);
  }

 private:
  enum List : uint8_t { kOnce, kAgain, kOnceGhosts, kAgainGhosts, kNone };
  struct Record {
    List list = kNone;
    std::list<KeyId>::iterator place;
  };

  size_t Size(List list) const { return lists_[list].size(); }
  void MoveOldest(List from, List to) { Move(lists_[from].front(), to); }

  void Move(KeyId id, List to) {
    Record& record = records_[id];
    if (record.list != kNone) lists_[record.list].erase(record.place);
    if (to != kNone) record.place = lists_[to].insert(lists_[to].end(), id);
    record.list = to;
  }

  void MakeGhost(bool favours_again) {
    const auto once = static_cast<double>(Size(kOnce));
    const bool is_once_over = once > once_target_ || (favours_again && once == once_target_);
    if (Size(kAgain) == 0 || (once > 0 && is_once_over)) return MoveOldest(kOnce, kOnceGhosts);
    MoveOldest(kAgain, kAgainGhosts);
  }

  void MakeRoom() {
    if (Size(kOnce) == capacity_) return MoveOldest(kOnce, kNone);
    const size_t known = Size(kOnce) + Size(kAgain) + Size(kOnceGhosts) + Size(kAgainGhosts);
    if (known < capacity_) return;
    if (Size(kOnce) + Size(kOnceGhosts) == capacity_) {
      MoveOldest(kOnceGhosts, kNone);
    } else if (known == 2 * capacity_) {
      MoveOldest(kAgainGhosts, kNone);
    }
    MakeGhost(/*favours_again=*/false);
  }

  std::vector<Record> records_;
  const size_t capacity_;
  double once_target_ = 0;
  std::array<std::list<KeyId>, 4> lists_;  // Oldest first.
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_CLASSIFY_CACHES_H_
