#ifndef UPDRAFT_SRC_REPAIR_REMAINS_H_
#define UPDRAFT_SRC_REPAIR_REMAINS_H_

#include <map>
#include <memory>
#include <vector>

#include "engine/family_catalog.h"
#include "lsm/memtable.h"
#include "lsm/run.h"
#include "repair/wreck.h"

namespace updraft::repair {

// Where the records of one family may be.
struct FamilyRemains {
  engine::FamilyEntry entry;
  // With a manifest, in lookup order. Without one, a run's level is its rank: it may hold operands
  // that runs of lower rank have absorbed, but those of higher rank have absorbed none of its own.
  std::vector<lsm::Run> runs;
  std::unique_ptr<lsm::Memtable> logged;  // May be null.
  std::map<lsm::Sequence, lsm::KeyRange> deletions;
};

struct Remains {
  std::map<lsm::TreeId, FamilyRemains> families;
  lsm::Sequence last_sequence = 0;
  lsm::WriteTimes write_times;
};

// Finds the families and their tables, by the manifest or else by the tables' own tails.
Remains FindTables(const Wreck& wreck, LossLog& losses);

// Adds every log record that is whole, also those after a damaged one.
void AddLogs(const Wreck& wreck, Remains& remains, LossLog& losses);

}  // namespace updraft::repair

#endif  // UPDRAFT_SRC_REPAIR_REMAINS_H_
