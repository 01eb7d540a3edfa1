#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ralt/ralt.h"
#include "tests/fuzz/targets.h"
#include "tests/sim/runtime.h"
#include "tests/support/expect.h"
#include "tests/support/memory_file_system.h"
#include "tier/sizing.h"

namespace updraft::fuzz {
namespace {

// RALT's files as they would be with that state and those records.
void WriteHeat(const lsm::Volume& volume, const std::shared_ptr<lsm::Caches>& caches,
               base::Decoder decoder) {
  const ralt::SavedHeat saved = ralt::LoadHeat(volume, caches, /*read_only=*/false);
  const ralt::HeatState state{decoder.Varint(),
                              decoder.Varint(),
                              {decoder.Varint(),
                               decoder.Varint(),
                               decoder.Varint(),
                               {decoder.Fixed<uint8_t>(), decoder.Fixed<double>()}},
                              decoder.Varint() != 0};
  lsm::TableBuilder builder(saved.store, {.block_bytes = 64});
  for (int key = 0; !decoder.done(); ++key) {
    const std::string_view bytes = decoder.String();
    if (const std::optional<ralt::Heat> heat = ralt::Heat::Parse(bytes)) {
      std::string again;
      heat->AppendTo(again);
      test::Expect(ralt::Heat::Parse(again).value().Rank({}) == heat->Rank({}),
                   "heat keeps its rank");
    }
    test::Ok(builder.Add({test::Key(key), bytes, 1, lsm::Kind::kOperand}, {.weight = 100}));
  }
  if (builder.bytes() == 0) return;
  const lsm::Table table = test::Ok(builder.Finish());
  table.file->set_obsolete(false);
  uint64_t room_bytes = 0;
  const auto version = lsm::Version().Apply({.added = {{{lsm::kBottomLevel}, {table}}}});
  test::Ok(ralt::SaveHeat(*saved.store, *version, state, room_bytes));
}

void FeedHeat(std::string_view input) {
  const auto disk = std::make_shared<test::MemoryFileSystem>();
  test::Ok(disk->CreateDirectory("/fast"));
  const lsm::Volume volume{disk, "/fast", IoMode::kBuffered, 8 * test::kKiB};
  const auto caches = std::make_shared<lsm::Caches>(
      std::make_shared<base::MemoryBudget>(test::kMiB), test::kMiB, /*open_file_count=*/4);
  WriteHeat(volume, caches, base::Decoder(input));

  sim::Runtime runtime(/*seed=*/1);
  const ralt::Config config =
      tier::Sizing::ForTwoTiers(test::kMiB, test::kMiB).HeatConfig(test::kMiB);
  ralt::Ralt ralt(config, volume, caches, runtime, /*on_resize=*/nullptr);
  for (int key = 0; key < 40; ++key) {
    ralt.Read(test::Key(key));
    ralt.HotKeysIn({"", "z"})->Contains(test::Key(key));
    ralt.RecordAccess(test::Key(key), /*value_bytes=*/100'000);
    ralt.WaitForIdle();
  }
}

std::vector<std::string> HeatSeeds() {
  std::string input = "\x05\x06\x01\x7f\x7f\x01";
  base::AppendFixed(input, 1.0);
  base::AppendVarint(input, 0);
  ralt::Heat heat = ralt::Heat::OfAccess(/*value_bytes=*/100, /*tick=*/1);
  for (uint32_t key = 0; key < 6; ++key) {
    std::string bytes;
    heat.AppendTo(bytes);
    base::AppendString(input, bytes);
    heat = heat.CombinedWith(ralt::Heat::OfAccess(key, key));
  }
  return {input};
}

}  // namespace

Target HeatTarget() { return {"heat", FeedHeat, HeatSeeds}; }

}  // namespace updraft::fuzz
