#ifndef UPDRAFT_TESTS_SIM_CLIENT_H_
#define UPDRAFT_TESTS_SIM_CLIENT_H_

#include <absl/status/status.h>

#include <memory>
#include <optional>
#include <vector>

#include "tests/sim/machine.h"

namespace updraft::sim {

// Makes random calls on a machine's open database, keeps its ledger, and checks every answer. It
// throws at a wrong one, and at an error that no fault accounts for.
class Client {
 public:
  Client(Machine& machine, test::Random& random) : machine_(machine), random_(random) {}

  void Write();
  // It does not fit the fast tier.
  void WriteHugeValue();
  void DeleteLongRanges();  // Too long for the manifest to stay on the fast tier.
  void Read();
  void Flush();
  void WaitForIdle();  // Which starts a write-back.
  void CompactAll();
  void CreateOrDropFamily();
  // Checks an iterator or a snapshot that it has held, or else takes one.
  void HoldOrCheckView();
  void MoveHotspot() { hotspot_ = random_.Below(kKeysPerFamily); }

  // Returns whether the call worked.
  bool Accept(const absl::Status& status) const;
  void set_expects_errors(bool expects_errors) { expects_errors_ = expects_errors; }

 private:
  struct HeldView {
    int family;
    std::vector<SharedValue> values;
    Snapshot snapshot;
    std::unique_ptr<engine::VisibleRecords> records;  // Null for a snapshot.
  };

  int PickFamily();
  int PickKey(int hot_percent);
  int PickScannedKey();
  void ScanBriefly(engine::VisibleRecords& records, const std::vector<SharedValue>& values);
  SharedValue NewValue(size_t bytes);
  SharedValue ValueAfter(const Effect& effect, int family, int key) const;
  void AddOperation(WriteBatch& batch, Effect& effect);
  void Commit(WriteBatch& batch, Effect effect);
  void CheckAnswer(int family, int key, const GetResult& answer) const;

  Machine& machine_;
  test::Random& random_;
  int hotspot_ = 0;
  // Of each family. The larger number fills most of the fast tier.
  const int hot_keys_ = random_.OneIn(2) ? 120 : 260;
  bool expects_errors_ = false;
  std::optional<HeldView> held_;
};

}  // namespace updraft::sim

#endif  // UPDRAFT_TESTS_SIM_CLIENT_H_
