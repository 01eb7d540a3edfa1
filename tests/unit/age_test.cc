// The ages that compaction filters are told, with a clock that the test moves.

#include <catch2/catch.hpp>

#include "engine/engine.h"
#include "engine/family_access.h"
#include "tests/support/test_db.h"

namespace updraft::test {
namespace {

constexpr uint64_t kHourMillis = 3'600'000;

TEST_CASE("ages are never too high, and low by at most a second and an eighth") {
  Random random(GENERATE(1, 2));
  const uint64_t longest_gap = GENERATE(uint64_t{5}, uint64_t{3000}, 20 * kHourMillis);
  std::vector<uint64_t> written_at = {0};
  lsm::WriteTimes of_log;
  lsm::WriteTimes of_manifest;
  for (lsm::Sequence sequence = 1; sequence <= 10'000; ++sequence) {
    written_at.push_back(written_at.back() + random.Below(longest_gap));
    of_log.Add({sequence, written_at.back()});
    if (sequence % 500 != 0) continue;
    const lsm::WriteTimes flushed = std::exchange(of_log, {});
    for (const lsm::WriteTimes::Mark& mark : flushed.marks()) {
      of_manifest.Add(mark);
    }
  }
  CHECK(of_manifest.marks().size() < 400);
  for (lsm::Sequence sequence = 1; sequence < written_at.size(); ++sequence) {
    const uint64_t age = written_at.back() - written_at[sequence];
    const uint64_t told = of_manifest.AgeMillis(sequence, written_at.back());
    Expect(told <= age && age - told <= 1000 + age / 8, "the age is within its bounds");
  }
}

class HandWoundClock final : public base::Clock {
 public:
  std::chrono::nanoseconds Now() override { return real_.Now(); }
  void Sleep(std::chrono::nanoseconds duration) override { real_.Sleep(duration); }
  uint64_t WallMillis() override { return hours * kHourMillis; }

  std::atomic<uint64_t> hours = 500'000;

 private:
  base::SystemClock real_;
};

class ExpiringEngine {
 public:
  ExpiringEngine() {
    db.options.compaction_filter = ExpireAfter(std::chrono::hours(24));
    Reopen();
  }

  void Reopen() {
    engine.reset();
    engine = Ok(engine::Engine::Open(db.options, {.clock = clock}));
  }

  void Put(std::string_view key) const {
    WriteBatch batch;
    batch.Put(key, "value");
    Ok(engine->Write(batch, {}));
  }

  bool Survives(std::string_view key) const {
    Ok(engine->CompactAll());
    std::string value;
    return Ok(engine->Get(engine::FamilyAccess::Default(), key, value, {}));
  }

  TestDb db;
  const std::shared_ptr<HandWoundClock> clock = std::make_shared<HandWoundClock>();
  std::unique_ptr<engine::Engine> engine;
};

TEST_CASE_METHOD(ExpiringEngine, "a record ages from its last write, in a table or in the log") {
  Put("old");
  Put("renewed");
  if (GENERATE(false, true)) Ok(engine->Flush());
  clock->hours += 20;
  Put("renewed");
  clock->hours += 10;
  Reopen();
  CHECK(!Survives("old"));
  CHECK(Survives("renewed"));
  clock->hours += 15;
  Reopen();
  CHECK(!Survives("renewed"));
}

TEST_CASE_METHOD(ExpiringEngine, "a clock that goes back expires nothing early") {
  Put("before");
  clock->hours -= 100;
  Put("after");
  CHECK(Survives("before"));
  clock->hours += 101;
  CHECK(Survives("before"));
}

}  // namespace
}  // namespace updraft::test
