// Scores, the tuning of the limits, and RALT as a whole.

#include "ralt/ralt.h"

#include <catch2/catch.hpp>

#include "tests/support/data.h"
#include "tests/support/expect.h"
#include "tests/support/memory_file_system.h"

namespace updraft::test {
namespace {

using ralt::Heat;
using ralt::Tick;

constexpr policy::Policy kPatient = policy::kPolicies[0];
constexpr Tick kLongTime = 100 * ralt::kTicksPerPeriod;

Heat HeatOfAccesses(int count, Tick tick) {
  Heat heat = Heat::OfAccess(100, tick);
  for (int i = 1; i < count; ++i) {
    heat = heat.CombinedWith(Heat::OfAccess(100, tick));
  }
  return heat;
}

TEST_CASE("scores add up and decay exponentially, in whatever order they are combined") {
  const Heat first = Heat::OfAccess(10, 0);
  const Heat second = Heat::OfAccess(20, 100);
  const Heat third = Heat::OfAccess(30, 200);
  const double decay = first.CombinedWith(second).score - 1;
  CHECK(decay > 0);
  CHECK(decay < 1);
  CHECK(HeatOfAccesses(3, 7).score == 3);
  for (const Heat& all : {first.CombinedWith(second).CombinedWith(third),
                          second.CombinedWith(third.CombinedWith(first))}) {
    CHECK(all.score == Approx(1 + decay + decay * decay));
    CHECK(all.tick == third.tick);
    CHECK(all.value_bytes == third.value_bytes);
  }

  CHECK(second.Rank(kPatient) - first.Rank(kPatient) ==
        Approx(-std::log2(decay) * kPatient.half_life).epsilon(1e-3));
  CHECK(HeatOfAccesses(3, 0).Rank(kPatient) > HeatOfAccesses(2, 0).Rank(kPatient));
  CHECK(HeatOfAccesses(1, kLongTime).Rank(kPatient) > HeatOfAccesses(3, 0).Rank(kPatient));
}

TEST_CASE("a key is stable from a repeated read until its counter runs out") {
  CHECK(!HeatOfAccesses(1, 0).IsStable(kPatient, 0));
  CHECK(HeatOfAccesses(1, 0).IsStable(policy::kPolicies.back(), 0));
  CHECK(!Heat::OfAccess(100, 0, {.reads = 4}).IsStable(kPatient, 0));
  CHECK(HeatOfAccesses(5, 0).IsStable(kPatient, ralt::kTicksPerPeriod));
  CHECK(!HeatOfAccesses(1000, 0).IsStable(kPatient, kLongTime));
}

TEST_CASE("heat makes the round trip, and is refused at any other length") {
  const Heat heat = HeatOfAccesses(3, Tick{1} << 40);
  std::string bytes;
  heat.AppendTo(bytes);
  const Heat parsed = Heat::Parse(bytes).value();
  CHECK(parsed.value_bytes == heat.value_bytes);
  CHECK(parsed.Rank(kPatient) == heat.Rank(kPatient));
  CHECK(parsed.counter == heat.counter);
  CHECK(parsed.IsStable(kPatient, heat.tick));
  CHECK(!Heat::Parse(bytes + 'x'));
  for (size_t length = 0; length < bytes.size(); ++length) {
    CHECK(!Heat::Parse(bytes.substr(0, length)));
  }
}

// Keys of one size, each with its own rank, and the tuning that their census gives.
class Population {
 public:
  static constexpr uint64_t kHotBytes = 1000;
  static constexpr uint64_t kPhysicalBytes = 20;
  static constexpr ralt::TuningBounds kBounds{.min_hot_bytes = 2000 * kHotBytes,
                                              .max_hot_bytes = 8000 * kHotBytes,
                                              .unstable_hot_bytes = 1000 * kHotBytes,
                                              .max_physical_bytes = 20'000 * kPhysicalBytes};

  Population(int stable_keys, int unstable_keys) {
    Random random(1);
    ralt::Census census(0, 0);
    for (int key = 0; key < stable_keys + unstable_keys; ++key) {
      Heat& heat = heats_.emplace_back(HeatOfAccesses(key < stable_keys ? 5 : 1, 0));
      heat.score = static_cast<float>(1 + random.Below(1'000'000));
      census.Add(heat, kHotBytes, kPhysicalBytes);
    }
    tuning = census.Tune(kBounds);
  }

  uint64_t HotBytes() const {
    const auto is_hot = [this](const Heat& heat) { return tuning.hot.IsHot(heat, 0); };
    return kHotBytes * std::ranges::count_if(heats_, is_hot);
  }

  uint64_t KeptBytes(bool stable) const {
    const auto is_kept = [this, stable](const Heat& heat) {
      return heat.IsStable(kPatient, 0) == stable && tuning.Keeps(heat, 0);
    };
    return kPhysicalBytes * std::ranges::count_if(heats_, is_kept);
  }

  ralt::Tuning tuning;

 private:
  std::vector<Heat> heats_;
};

TEST_CASE("both limits follow the stable keys, plus an allowance for the unstable") {
  const auto [stable, hot_limit] =
      GENERATE(table<int, uint64_t>({{0, 2000}, {500, 2000}, {4000, 5000}}));
  CAPTURE(stable);
  const Population keys(stable, 10'000);
  CHECK(keys.tuning.hot_limit_bytes == hot_limit * Population::kHotBytes);
  const uint64_t allowance = Population(0, 10'000).tuning.physical_limit_bytes;
  CHECK(allowance >= 999 * Population::kPhysicalBytes);
  CHECK(keys.tuning.physical_limit_bytes ==
        Approx(stable * Population::kPhysicalBytes + allowance).margin(1));
  CHECK(keys.HotBytes() == stable * Population::kHotBytes);
  CHECK(keys.KeptBytes(true) == stable * Population::kPhysicalBytes);
  CHECK(keys.KeptBytes(false) > allowance / 2);
  CHECK(keys.KeptBytes(false) <= allowance * 11 / 10);
}

TEST_CASE("too many stable keys are cut to both limits, and leave room for new ones") {
  const Population keys(40'000, 10'000);
  CHECK(keys.tuning.hot_limit_bytes == Population::kBounds.max_hot_bytes);
  CHECK(keys.HotBytes() <= keys.tuning.hot_limit_bytes * 105 / 100);
  CHECK(keys.HotBytes() >= keys.tuning.hot_limit_bytes * 3 / 4);
  CHECK(keys.tuning.physical_limit_bytes <= Population::kBounds.max_physical_bytes);
  CHECK(keys.KeptBytes(true) + keys.KeptBytes(false) <=
        keys.tuning.physical_limit_bytes * 105 / 100);
  CHECK(keys.KeptBytes(false) > 0);
}

// A RALT that is never behind, so that it drops no access and the machine's speed does not matter.
class HeatTracker {
 public:
  static constexpr size_t kReadBytes = 1000;
  static constexpr ralt::Config kConfig{
      .period_bytes = 8 * kMiB,
      .bounds = {.min_hot_bytes = 400 * kKiB,
                 .max_hot_bytes = 4 * kMiB,
                 .unstable_hot_bytes = 2 * kMiB,
                 .max_physical_bytes = 256 * kKiB},
      .buffer_bytes = 8 * kKiB,
      .table_bytes = 32 * kKiB,
      // With all in memory no policy is better, so the first stays.
      .cache_bytes = 1024 * kMiB};

  explicit HeatTracker(const ralt::Config& config = kConfig)
      : ralt(
            config, {disk, "/heat", IoMode::kBuffered, 16 * kKiB},
            std::make_shared<lsm::Caches>(std::make_shared<base::MemoryBudget>(4 * kMiB), kMiB, 99),
            scheduler, nullptr) {
    Ok(disk->CreateDirectory("/heat"));
  }

  void Read(int key) {
    ralt.RecordAccess(Key(key), kReadBytes);
    ralt.WaitForIdle();
  }

  // Reads each key of [begin, end) once a round, and after each of them a key never read before.
  void ReadAmongStrangers(int begin, int end, int rounds) {
    for (int i = 0; i < rounds * (end - begin); ++i) {
      Read(begin + i % (end - begin));
      Read(next_stranger++);
    }
  }

  int CountInFilters(int begin, int end) const {
    int count = 0;
    for (int key = begin; key < end; ++key) {
      if (ralt.IsWanted(lsm::HashedKey(Key(key)))) ++count;
    }
    return count;
  }

  int CountByIteration(int begin, int end) const {
    const std::unique_ptr<ralt::HotKeys> hot_keys = ralt.HotKeysIn({Key(begin), Key(end)});
    int count = 0;
    for (int key = begin; key < end; ++key) {
      if (hot_keys->Contains(Key(key))) ++count;
    }
    return count;
  }

  static constexpr int kFirstStranger = 1'000'000;
  int next_stranger = kFirstStranger;
  const std::shared_ptr<MemoryFileSystem> disk = std::make_shared<MemoryFileSystem>();
  lsm::ThreadScheduler scheduler{{1, 0}};
  ralt::Ralt ralt;
};

TEST_CASE_METHOD(HeatTracker, "keys that are read again become hot, and cool when reads move on") {
  ReadAmongStrangers(0, 1000, 12);
  CHECK(CountInFilters(0, 1000) == 1000);
  CHECK(CountByIteration(0, 1000) == 1000);
  CHECK(CountInFilters(kFirstStranger, next_stranger) < 60);
  CHECK(CountByIteration(kFirstStranger, next_stranger) == 0);
  const uint64_t raised_limit = ralt.hot_limit_bytes();
  CHECK(raised_limit >= 1000 * kReadBytes + kConfig.bounds.unstable_hot_bytes);

  for (int period = 0; period < 100 && CountInFilters(0, 1000) >= 10; ++period) {
    ReadAmongStrangers(5000, 5100, kConfig.period_bytes / (200 * kReadBytes));
  }
  CHECK(CountByIteration(5000, 5100) == 100);
  CHECK(CountByIteration(0, 1000) == 0);
  CHECK(CountInFilters(0, 1000) < 10);
  CHECK(ralt.hot_limit_bytes() < raised_limit);

  REQUIRE(!disk->Find("/heat").empty());
  ralt.Close();
  CHECK(disk->BytesIn("/heat") == ralt.file_bytes() + disk->Read("/heat/HEAT").size());
}

TEST_CASE_METHOD(HeatTracker,
                 "it hears fewer reads while nothing changes, and all once they miss") {
  const auto heard_of_slow_reads = [this] {
    int heard = 0;
    for (int read = 0; read < 900; ++read) {
      heard += ralt.ReadsToCount(ralt::Source::kSlowTier);
    }
    return heard;
  };
  CHECK(heard_of_slow_reads() == 900);
  for (uint64_t read = 0; read < 4 * kConfig.period_bytes / kReadBytes; ++read) {
    Read(static_cast<int>(read % 200));
  }
  CHECK(heard_of_slow_reads() == Approx(300).margin(80));
  ReadAmongStrangers(0, 200, 2);
  CHECK(heard_of_slow_reads() == 900);
}

TEST_CASE_METHOD(HeatTracker, "the hot size of a range agrees with its hot keys") {
  ReadAmongStrangers(0, 1500, 10);
  const auto [begin, end] =
      GENERATE(table<int, int>({{0, 3000}, {200, 900}, {1200, 2500}, {2000, 9000}}));
  CAPTURE(begin, end);
  const int hot_keys = CountByIteration(begin, end);
  CHECK(hot_keys == std::max(std::min(end, 1500) - begin, 0));
  // The indexes know it only to the nearest block.
  CHECK(ralt.HotBytesIn({Key(begin), Key(end)}) ==
        Approx(hot_keys * ralt::RecordBytes(Key(0), kReadBytes)).margin(200 * kReadBytes));
}

TEST_CASE("under either limit, RALT keeps the hottest keys and evicts others") {
  constexpr int kHottest = 200;
  constexpr int kWarm = 6000;
  ralt::Config config = HeatTracker::kConfig;
  config.period_bytes *= 4;
  config.bounds.unstable_hot_bytes = 8 * kMiB;
  SECTION("the hot size") { config.bounds.max_hot_bytes = kMiB; }
  SECTION("its own size") {
    config.bounds.max_hot_bytes = 64 * kMiB;
    config.bounds.max_physical_bytes = 64 * kKiB;
  }
  HeatTracker tracker(config);
  Random random(1);
  uint64_t least_late_file_bytes = std::numeric_limits<uint64_t>::max();
  for (int i = 0; i < 40'000; ++i) {
    tracker.Read(random.OneIn(4) ? random.Below(kHottest) : kHottest + random.Below(kWarm));
    if (i < 30'000) continue;
    least_late_file_bytes = std::min(least_late_file_bytes, tracker.ralt.file_bytes());
  }
  CHECK(tracker.CountInFilters(0, kHottest) == kHottest);
  CHECK(tracker.CountByIteration(0, kHottest) == kHottest);
  CHECK(tracker.CountByIteration(kHottest, kHottest + kWarm) < kWarm / 2);
  CHECK(tracker.ralt.hot_bytes() <= config.bounds.max_hot_bytes * 5 / 4);
  // The newest runs come on top of the limit until they are merged.
  CHECK(least_late_file_bytes <= config.bounds.max_physical_bytes * 5 / 4);
}

}  // namespace
}  // namespace updraft::test
