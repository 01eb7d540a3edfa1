#include "tests/support/order_checker.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/directory.h"
#include "lsm/manifest.h"
#include "lsm/run_cursor.h"
#include "tests/support/data.h"
#include "tests/support/expect.h"
#include "tier/order_check.h"

namespace updraft::test {
namespace {

std::vector<std::shared_ptr<const lsm::Version>> ReadVersions(const Options& options) {
  const engine::Directory fast{options.fast_file_system, options.fast_dir};
  const engine::Directory slow{options.slow_file_system, options.slow_dir};
  lsm::ManifestState state = Ok(fast.ReadManifest(Ok(fast.TakeInventory())));
  if (state.is_spilled) state = Ok(slow.FollowStub(state, Ok(slow.TakeInventory())));
  const lsm::TableStore::Config config{
      .volumes = {{{options.fast_file_system, options.fast_dir, IoMode::kBuffered, 64 * kKiB},
                   {options.slow_file_system, options.slow_dir, IoMode::kBuffered, 64 * kKiB}}},
      .suffix = std::string(engine::kTableSuffix)};
  const auto caches = std::make_shared<lsm::Caches>(std::make_shared<base::MemoryBudget>(kMiB),
                                                    kMiB, /*open_file_count=*/8);
  const auto store = std::make_shared<lsm::TableStore>(config, caches);
  std::vector<std::shared_ptr<const lsm::Version>> versions;
  versions.reserve(state.trees.size());
  for (const auto& [tree, entry] : state.trees) {
    versions.push_back(Ok(lsm::BuildVersion(state, tree, store)));
  }
  return versions;
}

}  // namespace

TreeSummary CheckLookupOrder(const Options& options) {
  const auto on_fault = [](std::string_view key, std::string_view fault) {
    Throw(fmt::format("{}: {}", key, fault));
  };
  TreeSummary summary;
  for (const std::shared_ptr<const lsm::Version>& version : ReadVersions(options)) {
    summary.records += version->OfAll().records;
    summary.copies += Ok(tier::CheckVersionOrder(*version, /*may_round=*/false, on_fault));
    for (const std::shared_ptr<const lsm::Run>& run : version->runs()) {
      summary.levels.insert(run->place.level);
    }
  }
  return summary;
}

}  // namespace updraft::test
