#include "tests/support/linearizability.h"

#include <algorithm>
#include <atomic>
#include <deque>
#include <latch>
#include <memory>
#include <optional>
#include <set>
#include <thread>
#include <utility>

#include "tests/support/data.h"
#include "tests/support/expect.h"
#include "tests/support/ring_item.h"
#include "tests/support/threads.h"

namespace updraft::test {
namespace {

constexpr int kRacers = 4;
constexpr int kCallsPerRacer = 2500;

// The key's value after the call, unless the call's result is impossible.
std::optional<uint64_t> Explain(const KeyCall& call, uint64_t value) {
  if (call.was_present != (value != 0)) return std::nullopt;
  switch (call.kind) {
    case KeyCall::Kind::kRead:
      return call.value == value ? std::optional(value) : std::nullopt;
    case KeyCall::Kind::kInsert:
      return call.was_present ? value : call.value;
    case KeyCall::Kind::kUpdate:
      return call.was_present ? call.value : 0;
    case KeyCall::Kind::kErase:
      break;
  }
  return 0;
}

class Racer {
 public:
  Racer(const RingRace& race, hotring::RingIndex& index, uint64_t seed)
      : race_(race), index_(index), random_(seed) {}

  // Returns the key.
  int MakeCall(std::atomic<uint64_t>& clock, KeyCall& call) {
    // Skewed, so that heads move.
    const int key = random_.Below(1 + random_.Below(race_.keys));
    call.began = call.value = ++clock;
    auto item = std::make_unique<NumberItem>(key, TagOf(key), call.value);
    hotring::Item* const removed = Perform(item, call);
    call.ended = ++clock;
    if (removed != nullptr)
      limbo_.Retire(std::unique_ptr<NumberItem>(static_cast<NumberItem*>(removed)));
    limbo_.Collect();
    return key;
  }

  uint64_t TagOf(int key) const { return key / race_.keys_per_tag * 0x9e3779b97f4a7c15; }

 private:
  // Gives up `item` if it links it, and returns any that it has removed.
  hotring::Item* Perform(std::unique_ptr<NumberItem>& item, KeyCall& call) {
    const base::EpochGuard guard;
    const int choice = random_.Below(10);
    if (choice < 4) {
      FindAndUse(item->tagged(), /*overwrites=*/choice == 0, call, guard);
      return nullptr;
    }
    hotring::Item* removed = nullptr;
    NumberItem* const fresh = item.release();
    if (choice < 6) {
      call.kind = KeyCall::Kind::kInsert;
      call.was_present = index_.Insert(fresh, guard) != fresh;
      if (call.was_present) item.reset(fresh);
      return nullptr;
    }
    call.kind = choice < 8 ? KeyCall::Kind::kUpdate : KeyCall::Kind::kErase;
    removed = choice < 8 ? index_.Replace(fresh, guard) : index_.Erase(fresh->tagged(), guard);
    call.was_present = removed != nullptr;
    if (choice >= 8 || removed == nullptr) item.reset(fresh);
    return removed;
  }

  void FindAndUse(const hotring::TaggedKey& key, bool overwrites, KeyCall& call,
                  const base::EpochGuard& guard) {
    auto* const found = static_cast<NumberItem*>(index_.Find(key, guard).item);
    call.kind = overwrites ? KeyCall::Kind::kUpdate : KeyCall::Kind::kRead;
    call.was_present = found != nullptr;
    // Others may now remove the item, but not free it.
    if (random_.OneIn(200)) std::this_thread::yield();
    if (!overwrites) call.value = found == nullptr ? 0 : found->value.load();
    if (overwrites && found != nullptr) found->value = call.value;
  }

  const RingRace& race_;
  hotring::RingIndex& index_;
  Random random_;
  base::Limbo<NumberItem> limbo_;
};

}  // namespace

// A state is how far each thread has come, and then the key's value.
bool IsLinearizable(const KeyHistory& history) {
  std::set<std::vector<uint64_t>> states = {std::vector<uint64_t>(history.size() + 1)};
  while (!states.empty()) {
    std::set<std::vector<uint64_t>> next_states;
    for (const std::vector<uint64_t>& state : states) {
      std::optional<uint64_t> first_end;
      for (size_t thread = 0; thread < history.size(); ++thread) {
        if (state[thread] == history[thread].size()) continue;
        const uint64_t ended = history[thread][state[thread]].ended;
        first_end = std::min(first_end.value_or(ended), ended);
      }
      if (!first_end) return true;

      for (size_t thread = 0; thread < history.size(); ++thread) {
        if (state[thread] == history[thread].size()) continue;
        const KeyCall& call = history[thread][state[thread]];
        const std::optional<uint64_t> value = Explain(call, state.back());
        if (call.began > *first_end || !value) continue;
        std::vector<uint64_t> next = state;
        ++next[thread];
        next.back() = *value;
        next_states.insert(std::move(next));
      }
    }
    states = std::move(next_states);
  }
  return false;
}

uint64_t RaceOnRing(const RingRace& race, uint64_t seed) {
  hotring::RingIndex index({.policy = race.samples ? hotring::HeadPolicy::kSampling
                                                   : hotring::HeadPolicy::kRandomMovement,
                            .max_mean_visits = race.splits ? 0.1 : 0});
  std::vector<KeyHistory> histories(race.keys, KeyHistory(kRacers));
  std::deque<Racer> racers;
  std::atomic<uint64_t> clock = 0;
  std::latch start(kRacers);
  Threads threads;
  for (int thread = 0; thread < kRacers; ++thread) {
    threads.Run([&, thread, &racer = racers.emplace_back(race, index, seed * kRacers + thread)] {
      start.arrive_and_wait();
      for (int step = 0; step < kCallsPerRacer; ++step) {
        KeyCall call;
        const int key = racer.MakeCall(clock, call);
        histories[key][thread].push_back(call);
      }
    });
  }
  threads.Join();

  const base::EpochGuard guard;
  std::vector<std::unique_ptr<NumberItem>> left;
  for (int key = 0; key < race.keys; ++key) {
    const NumberItem probe(key, racers.front().TagOf(key));
    const auto& item =
        left.emplace_back(static_cast<NumberItem*>(index.Erase(probe.tagged(), guard)));
    const uint64_t now = ++clock;
    histories[key].front().push_back(
        {KeyCall::Kind::kRead, item ? item->value.load() : 0, item != nullptr, now, now});
    Expect(IsLinearizable(histories[key]), "the history of a key is linearizable");
  }
  return index.ring_count(guard);
}

}  // namespace updraft::test
