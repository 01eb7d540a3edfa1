#include "tools/stress/opening.h"

#include <array>
#include <chrono>
#include <memory>
#include <random>
#include <shared_mutex>
#include <thread>
#include <vector>

#include "src/text/text.h"
#include "tools/stress/worker.h"

namespace updraft::stress {
namespace {

// The data is a few times the smallest.
constexpr std::array<uint64_t, 7> kFastMebibytes = {1, 1, 2, 2, 4, 16, 64};

Options RandomOptions(const OpeningPlan& plan, std::mt19937_64& random) {
  const auto placement = [&random] {
    return random() % 6 == 0 ? static_cast<Placement>(random() % 3) : Placement::kAutomatic;
  };
  const auto mostly = [&random] { return random() % 8 != 0; };
  Options options{.fast_dir = plan.dir / "fast",
                  .slow_dir = plan.has_two_tiers ? plan.dir / "slow" : "",
                  .fast_bytes = kMiB * kFastMebibytes[random() % kFastMebibytes.size()],
                  .memory_bytes = kMiB << random() % 6,
                  .direct_io = random() % 2 == 0,
                  .placement = placement(),
                  .experiments = {.retention = mostly(),
                                  .promotion_by_compaction = mostly(),
                                  .promotion_by_flush = mostly(),
                                  .record_cache = random() % 4 != 0,
                                  .mapped_log = mostly(),
                                  .promotion_by_scan = mostly()}};
  for (int family = kPlain + 1; family < kFamilyCount; ++family) {
    FamilyOptions& of_family = options.families[kFamilyNames[family]] = Shape::OptionsOf(family);
    of_family.placement = placement();
  }
  return options;
}

// Adds what the statistics have gained, until it is time to close.
void CountUntilClosing(DB& db, SharedState& state) {
  Stats before;
  const auto promotions = [](const Stats& stats) {
    return stats.promoted_by_flush.records + stats.promoted_by_compaction.records;
  };
  while (!state.must_close) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    const Stats stats = db.GetStats();
    state.counts.compactions += stats.compactions - before.compactions;
    state.counts.promotions += promotions(stats) - promotions(before);
    state.counts.spills += stats.spills - before.spills;
    before = stats;
  }
}

}  // namespace

void RunOpening(const OpeningPlan& plan, SharedState& state) {
  std::mt19937_64 random(plan.seed);
  const Shape shape(plan.shape_seed);
  const Checker checker(shape, state);
  const Options options = RandomOptions(plan, random);
  std::filesystem::remove_all(plan.dir / "checkpoint");

  const std::unique_ptr<DB> db = Must(DB::Open(options));
  checker.SettlePending(*db);
  checker.CheckEverything(*db);
  if (const auto family = db->GetFamily(kPassingFamily); family.ok()) Must(db->DropFamily(*family));

  constexpr std::array<uint32_t, 4> kWritePercents = {2, 5, 15, 50};
  Workshop shop{.db = *db,
                .options = options,
                .shape = shape,
                .state = state,
                .checker = checker,
                .scratch_dir = plan.dir / "checkpoint",
                .write_percent = kWritePercents[random() % kWritePercents.size()],
                .sync_odds = uint32_t{64} << random() % 8,
                .hotspot = static_cast<uint32_t>(random() % 3),
                .stripes = std::vector<std::shared_mutex>(shape.key_count() / kKeysPerStripe)};
  for (const char* name : kFamilyNames) {
    shop.families.push_back(Must(db->GetFamily(name)));
  }
  Worker(shop, state.pending[0], random()).Load();
  {
    std::vector<std::jthread> threads;
    threads.reserve(plan.threads);
    for (int thread = 0; thread < plan.threads; ++thread) {
      threads.emplace_back([&, thread, seed = random()] {
        Worker worker(shop, state.pending[thread], seed);
        while (!state.must_close) {
          worker.Step();
        }
      });
    }
    state.is_working = true;
    CountUntilClosing(*db, state);
  }
  if (random() % 2 == 0) Must(db->WaitForIdle());
  checker.CheckEverything(*db);
  Must(db->Close());
  MustBeSound(options);
}

}  // namespace updraft::stress
