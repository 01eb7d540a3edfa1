#ifndef UPDRAFT_TESTS_SIM_MACHINE_H_
#define UPDRAFT_TESTS_SIM_MACHINE_H_

#include <absl/status/status.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/engine.h"
#include "tests/sim/disk.h"
#include "tests/sim/ledger.h"
#include "tests/sim/runtime.h"

namespace updraft::sim {

// Short scans start in these ranges of each family, so those are where marks come and go.
inline constexpr int kScannedRanges = 6;
inline constexpr int kScannedKeys = 12;
constexpr int ScannedRangeStart(int range) { return range * kKeysPerFamily / kScannedRanges; }

// Holds the id of the last batch, after all other keys of the default family.
inline constexpr std::string_view kIdKey = "~id";

// A computer with two disks, and perhaps an open database. Checks throw.
struct Machine {
  // Both make a machine whose database is closed.
  std::unique_ptr<Machine> AfterCrash(test::Random& random) const;
  std::unique_ptr<Machine> AfterPowerCut(test::Random& random) const;

  Options OptionsWithDisks() const;
  absl::Status Open();
  // Checks that the database holds exactly a state that the ledger allows, and moves the ledger
  // there.
  void CheckRecovery();
  // Of a closed database.
  void CheckFiles() const;
  // Likewise. The machine goes on with the repaired database.
  void CheckRepair();

  const std::string& KeyOf(int key) const { return (*keys)[key]; }
  Family FamilyOf(int family) const;
  // Shows up to `count` records, from key number `first` on or back. Both return any error of the
  // scan.
  absl::Status CheckShortScan(engine::VisibleRecords& records,
                              const std::vector<SharedValue>& values, int first, int count,
                              bool forward) const;
  absl::Status CheckScan(engine::VisibleRecords& records,
                         const std::vector<SharedValue>& values) const;

  Options options;
  std::shared_ptr<const std::vector<std::string>> keys;  // In order.
  std::shared_ptr<Disk> fast;
  std::shared_ptr<Disk> slow;
  std::shared_ptr<Runtime> runtime;
  Ledger ledger;
  std::unique_ptr<engine::Engine> engine;
};

}  // namespace updraft::sim

#endif  // UPDRAFT_TESTS_SIM_MACHINE_H_
