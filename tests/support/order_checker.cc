#include "tests/support/order_checker.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/directory.h"
#include "lsm/manifest.h"
#include "lsm/run_cursor.h"
#include "tests/support/data.h"
#include "tests/support/expect.h"

namespace updraft::test {
namespace {

struct Sighting {
  lsm::Sequence sequence;
  bool is_copy;
  int level;
  lsm::Device device;
  uint64_t value_hash;
  lsm::Kind kind;
};

std::vector<std::shared_ptr<const lsm::Version>> ReadVersions(const Options& options) {
  const engine::Directory fast{options.fast_file_system, options.fast_dir};
  const uint64_t manifest_bytes = Ok(fast.TakeInventory()).manifest_bytes.value();
  const lsm::ManifestState state =
      Ok(lsm::Manifest::Read(*fast.file_system, fast.path, manifest_bytes));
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

// Null if all is well. The sightings are in lookup order, and those below `floor` are
// range-deleted. A real record may repeat a sequence: a merged or filtered value takes that of what
// it replaces.
const char* FindFault(const std::vector<Sighting>& sightings, lsm::Sequence floor) {
  for (size_t i = 0; i < sightings.size(); ++i) {
    const Sighting& upper = sightings[i];
    const Sighting* const lower = i + 1 < sightings.size() ? &sightings[i + 1] : nullptr;
    if (lower != nullptr && lower->sequence > upper.sequence) return "an older version comes first";
    const bool repeats = lower != nullptr && lower->sequence == upper.sequence;
    if (repeats && upper.kind == lsm::Kind::kOperand) return "an operand would count twice";
    if (!upper.is_copy) continue;
    if (upper.device != lsm::Device::kFast) return "a copy is on the slow tier";
    if (upper.sequence < floor) continue;
    if (!repeats) return "a copy has no original";
    if (lower->kind != lsm::Kind::kOperand && lower->value_hash != upper.value_hash) {
      return "a copy differs from its original";
    }
    if (!lower->is_copy && lower->device != lsm::Device::kSlow) return "a fast record was copied";
  }
  return nullptr;
}

std::string Describe(const std::vector<Sighting>& sightings) {
  std::string text;
  for (const Sighting& sighting : sightings) {
    text += fmt::format(" [level {}: {}{}]", sighting.level, sighting.sequence,
                        sighting.is_copy ? ", a copy" : "");
  }
  return text;
}

void CheckTree(const lsm::Version& version, TreeSummary& summary) {
  std::map<std::string, std::vector<Sighting>> by_key;
  for (const std::shared_ptr<const lsm::Run>& run : version.runs()) {
    summary.levels.insert(run->place.level);
    const std::unique_ptr<lsm::Cursor> cursor = lsm::NewRunCursor(*run, lsm::Access::kBulk);
    for (cursor->Seek({}); cursor->Valid(); cursor->Next()) {
      const lsm::Record& record = cursor->record();
      const lsm::Table* const table = run->Covering(record.key);
      Expect(table != nullptr, "a record lies in its table's range");
      by_key[std::string(record.key)].push_back({record.sequence, record.is_copy, record.level,
                                                 table->facts().device, base::Hash(record.value),
                                                 record.kind});
      ++summary.records;
      if (record.is_copy) ++summary.copies;
    }
    Ok(cursor->status());
  }
  for (const auto& [key, sightings] : by_key) {
    const lsm::Sequence floor = version.deletions().FloorOf(key, lsm::kMaxSequence);
    if (const char* const fault = FindFault(sightings, floor)) {
      Throw(fmt::format("{}: {}:{}", key, fault, Describe(sightings)));
    }
  }
}

}  // namespace

TreeSummary CheckLookupOrder(const Options& options) {
  TreeSummary summary;
  for (const std::shared_ptr<const lsm::Version>& version : ReadVersions(options)) {
    CheckTree(*version, summary);
  }
  return summary;
}

}  // namespace updraft::test
