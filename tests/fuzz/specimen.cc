#include "tests/fuzz/specimen.h"

#include <updraft/maintenance.h>

#include <optional>
#include <string>

#include "engine/engine.h"
#include "engine/family_access.h"
#include "tests/sim/runtime.h"
#include "tests/support/expect.h"

namespace updraft::fuzz {
namespace {

using test::Ok;

absl::StatusOr<std::unique_ptr<engine::Engine>> OpenWithoutThreads(const Options& options) {
  const auto runtime = std::make_shared<sim::Runtime>(/*seed=*/1);
  return engine::Engine::Open(options, {runtime, runtime});
}

std::shared_ptr<test::MemoryFileSystem> WriteSpecimen() {
  const auto disk = std::make_shared<test::MemoryFileSystem>();
  Options options = OptionsOn(disk);
  options.families["slow"] = {.merge_operator = AppendOperator(), .placement = Placement::kSlow};
  const std::unique_ptr<engine::Engine> engine = Ok(OpenWithoutThreads(options));
  const Family slow = Ok(engine->GetFamily("slow"));
  for (int round = 0; round < 4; ++round) {
    WriteBatch batch;
    batch.DeleteRange(test::Key(round), test::Key(round + 2));
    batch.Delete(slow, test::Key(round));
    for (int key = round; key < 12; key += round + 2) {
      batch.Put(test::Key(key), "value");
      batch.Merge(slow, test::Key(key + 1), "operand");
    }
    Ok(engine->Write(batch, {.sync = true}));
    if (round == 0) Ok(engine->CompactAll());
    if (round < 3) Ok(engine->Flush());
  }
  return disk->AfterCrash();
}

void ReadFamily(engine::Engine& engine, Family family) {
  const std::unique_ptr<engine::VisibleRecords> records = engine.Scan(family, {});
  std::string value;
  for (records->Seek({}); records->Valid(); records->Next()) {
    engine.Get(family, records->key(), value, {}).IgnoreError();
  }
  for (records->SeekToLast(); records->Valid();) {
    records->Prev();
  }
  engine.ApproximateSize(family, test::Key(3), std::nullopt).IgnoreError();
}

}  // namespace

std::shared_ptr<test::MemoryFileSystem> NewSpecimen() {
  static const std::shared_ptr<test::MemoryFileSystem> original = WriteSpecimen();
  return original->AfterCrash();
}

Options OptionsOn(const std::shared_ptr<test::MemoryFileSystem>& disk) {
  return {.fast_dir = "/fast",
          .slow_dir = "/slow",
          .fast_bytes = test::kMiB,
          .memory_bytes = test::kMiB,
          .fast_file_system = disk,
          .slow_file_system = disk};
}

void UseDatabase(const std::shared_ptr<test::MemoryFileSystem>& disk) {
  Verify(OptionsOn(disk)).IgnoreError();
  const absl::StatusOr<std::unique_ptr<engine::Engine>> opened =
      OpenWithoutThreads(OptionsOn(disk));
  if (!opened.ok()) return;
  engine::Engine& engine = **opened;
  for (const std::string& name : engine.ListFamilies()) {
    ReadFamily(engine, Ok(engine.GetFamily(name)));
  }
  WriteBatch batch;
  batch.Put(test::Key(4), "new");
  batch.DeleteRange(test::Key(5), test::Key(6));
  engine.Write(batch, {}).IgnoreError();
  engine.CompactAll().IgnoreError();
}

void RepairDatabase(const std::shared_ptr<test::MemoryFileSystem>& disk) {
  Options repaired = OptionsOn(disk);
  repaired.fast_dir = "/repaired";
  repaired.slow_dir.clear();
  if (!Repair(OptionsOn(disk), repaired).ok()) return;
  const VerifyReport report = Ok(Verify(repaired));
  if (!report.problems.empty()) test::Throw(report.problems.front());
}

}  // namespace updraft::fuzz
