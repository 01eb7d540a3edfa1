#include "tests/sim/machine.h"

#include <fmt/core.h>
#include <updraft/maintenance.h>

#include "engine/family_access.h"
#include "tests/support/expect.h"

namespace updraft::sim {

using test::Expect;
using test::Ok;

std::unique_ptr<Machine> Machine::AfterCrash(test::Random& random) const {
  return std::make_unique<Machine>(Machine{options, keys, fast->AfterCrash(random.Next()),
                                           slow->AfterCrash(random.Next()),
                                           std::make_shared<Runtime>(random.Next()), ledger});
}

std::unique_ptr<Machine> Machine::AfterPowerCut(test::Random& random) const {
  auto machine = std::make_unique<Machine>(
      Machine{options, keys, fast->AfterPowerCut(random.Next()), slow->AfterPowerCut(random.Next()),
              std::make_shared<Runtime>(random.Next()), ledger});
  machine->ledger.NotePowerCut();
  return machine;
}

Options Machine::OptionsWithDisks() const {
  Options with_disks = options;
  with_disks.fast_file_system = fast;
  with_disks.slow_file_system = slow;
  return with_disks;
}

absl::Status Machine::Open() {
  UPDRAFT_ASSIGN_OR_RETURN(engine, engine::Engine::Open(OptionsWithDisks(), {runtime, runtime}));
  return absl::OkStatus();
}

Family Machine::FamilyOf(int family) const { return Ok(engine->GetFamily(kFamilyNames[family])); }

absl::Status Machine::CheckScan(engine::VisibleRecords& records,
                                const std::vector<SharedValue>& values) const {
  records.Seek({});
  for (int key = 0; key < kKeysPerFamily; ++key) {
    if (values[key] == nullptr) continue;
    UPDRAFT_RETURN_IF_ERROR(records.status());
    if (records.key() != KeyOf(key) || records.value() != *values[key]) {
      test::Throw(fmt::format("a scan gives the wrong key or value at key {}", key));
    }
    records.Next();
  }
  Expect(!records.Valid() || records.key() == kIdKey, "no deleted key is back");
  return records.status();
}

absl::Status Machine::CheckShortScan(engine::VisibleRecords& records,
                                     const std::vector<SharedValue>& values, int first, int count,
                                     bool forward) const {
  forward ? records.Seek(KeyOf(first)) : records.SeekBefore(lsm::KeyAfter(KeyOf(first)));
  for (int key = first; count > 0 && key >= 0 && key < kKeysPerFamily; key += forward ? 1 : -1) {
    if (values[key] == nullptr) continue;
    UPDRAFT_RETURN_IF_ERROR(records.status());
    if (records.key() != KeyOf(key) || records.value() != *values[key]) {
      test::Throw(fmt::format("a short scan gives the wrong key or value at key {}", key));
    }
    if (--count > 0) forward ? records.Next() : records.Prev();
  }
  return records.status();
}

void Machine::CheckRecovery() {
  std::string id = "0";
  Ok(engine->Get(FamilyOf(kPlain), kIdKey, id, {.leave_heat = false}));
  if (!ledger.Recover(std::stoull(id), engine->GetFamily(kFamilyNames[kPassing]).ok())) {
    test::Throw(fmt::format("recovery ends at batch {}, which loses a write or a family", id));
  }
  for (int family = 0; family < (ledger.has_family() ? kFamilyCount : kPassing); ++family) {
    const auto records = engine->Scan(FamilyOf(family), {.leave_heat = false});
    Ok(CheckScan(*records, ledger.state()[family]));
    for (int range = 0; range < kScannedRanges; ++range) {
      Ok(CheckShortScan(*records, ledger.state()[family], ScannedRangeStart(range) + 2,
                        kScannedKeys, true));
    }
  }
}

void Machine::CheckFiles() const {
  Options stored = Ok(ReadStoredOptions(options.fast_dir, fast));
  stored.slow_file_system = slow;
  const VerifyReport report = Ok(Verify(stored));
  if (!report.problems.empty()) test::Throw(report.problems.front());
}

void Machine::CheckRepair() {
  const Options damaged = OptionsWithDisks();
  options.fast_dir = "/repaired";
  options.slow_dir.clear();
  const RepairReport report = Ok(Repair(damaged, OptionsWithDisks()));
  Expect(report.lost_ranges.empty(), "a crash damages no table");
  Ok(Open());
  if (report.lost_nothing()) CheckRecovery();
}

}  // namespace updraft::sim
