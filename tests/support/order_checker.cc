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
};

std::shared_ptr<const lsm::Version> ReadVersion(const Options& options) {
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
  return Ok(lsm::BuildVersion(state, std::make_shared<lsm::TableStore>(config, caches)));
}

// Null if all is well. The sightings are in lookup order.
const char* FindFault(const std::vector<Sighting>& sightings) {
  for (size_t i = 0; i < sightings.size(); ++i) {
    const Sighting& upper = sightings[i];
    const Sighting* const lower = i + 1 < sightings.size() ? &sightings[i + 1] : nullptr;
    if (lower != nullptr && lower->sequence > upper.sequence) return "an older version comes first";
    const bool repeats = lower != nullptr && lower->sequence == upper.sequence;
    if (!upper.is_copy) {
      if (repeats) return "an original has its own version beneath it";
      continue;
    }
    if (upper.device != lsm::Device::kFast) return "a copy is on the slow tier";
    if (!repeats) return "a copy has no original";
    if (lower->value_hash != upper.value_hash) return "a copy differs from its original";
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

}  // namespace

TreeSummary CheckLookupOrder(const Options& options) {
  const std::shared_ptr<const lsm::Version> version = ReadVersion(options);
  TreeSummary summary;
  std::map<std::string, std::vector<Sighting>> by_key;
  for (const std::shared_ptr<const lsm::Run>& run : version->runs()) {
    summary.levels.insert(run->place.level);
    const std::unique_ptr<lsm::Cursor> cursor = lsm::NewRunCursor(*run, lsm::Access::kBulk);
    for (cursor->Seek({}); cursor->Valid(); cursor->Next()) {
      const lsm::Record& record = cursor->record();
      const lsm::Table* const table = run->Covering(record.key);
      Expect(table != nullptr, "a record lies in its table's range");
      by_key[std::string(record.key)].push_back({record.sequence, record.is_copy, record.level,
                                                 table->facts().device, base::Hash(record.value)});
      ++summary.records;
      if (record.is_copy) ++summary.copies;
    }
    Ok(cursor->status());
  }
  for (const auto& [key, sightings] : by_key) {
    if (const char* const fault = FindFault(sightings)) {
      Throw(fmt::format("{}: {}:{}", key, fault, Describe(sightings)));
    }
  }
  return summary;
}

}  // namespace updraft::test
