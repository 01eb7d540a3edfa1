// Shares the fast tier among the families: says whose level 0 is swept, whose records are demoted,
// and how hard writes are held back.

#ifndef UPDRAFT_TIER_FAST_BUDGET_H_
#define UPDRAFT_TIER_FAST_BUDGET_H_

#include <limits>
#include <map>

#include "tier/family_state.h"
#include "tier/sizing.h"
#include "tier/write_pace.h"

namespace updraft::tier {

// 0 while compaction keeps up. It rises to 1, at which nothing more may enter level 0. Whenever it
// is above 0, some compaction is due.
struct WritePressure {
  double value = 0;
  StallCause cause = StallCause::kNone;
};

// Thread-safe. After a change to it, every family's tree should be asked to schedule.
class FastBudget {
 public:
  // What one family should do.
  struct Orders {
    Sizing sizing;
    uint64_t level0_bytes = 0;  // At which its level 0 is swept.
    uint64_t batch_bytes = 0;   // What a sweep usually brings.
    bool demote = false;
    uint64_t hot_bytes = 0;       // That demotions will keep.
    bool is_quiet = false;        // No write has come for some time.
    bool is_idle = false;         // Much of the tier is empty.
    bool is_room_scarce = false;  // The hot set leaves level 0 less than it could use.
    bool is_full = false;         // With any backlog in level 0.
  };

  // `hot_set` is null with one tier.
  FastBudget(const Sizing& sizing, HotSet* hot_set, base::SpaceBudget& space);

  // The family must stay until it is forgotten.
  void Report(const FamilyState& family, const lsm::Version& version);
  void Forget(lsm::TreeId family);
  // By family, the size of the memtables that were flushed together.
  void NoteFlush(const std::map<lsm::TreeId, uint64_t>& bytes);
  void NoteDemotion(uint64_t freed_bytes);
  // It is quiet once a period of reads has passed with no write, or once it is said to be.
  void NoteHeatResized(lsm::Sequence last_write);
  void NoteQuiet();

  // Must be called once the families are open, too. If the tier is over its new budget, writes are
  // not stopped until it has drained: they may take half of the room that demotions free.
  void Resize(const Sizing& sizing);

  Sizing sizing() const;
  // What the other families leave for this one's marks.
  uint64_t MarkBytesFor(lsm::TreeId family) const;
  // Promotion can wait, so it gives way before writes are stopped, or any table has to spill.
  bool HasRoomToPromote() const;
  Orders OrdersFor(lsm::TreeId family) const;

  // What new tables may still take before they spill.
  uint64_t room_bytes() const { return space_.RoomFor(base::SpaceBudget::Use::kData); }

  // These take no lock.
  WritePressure pressure() const;
  uint64_t memtable_bytes() const { return memtable_bytes_; }
  // Whether the next batch in level 0 will need room to be made.
  bool is_crowded() const { return is_crowded_; }
  // The tables of fast levels that are on the slow device for want of room.
  uint64_t spilled_bytes() const { return spilled_bytes_; }
  // So many unflushed deletions hide enough to be worth a flush.
  uint64_t deletions_per_flush() const { return deletions_per_flush_; }
  bool has_room_for_pinned() const { return has_room_for_pinned_; }
  // With one tier, and with two while the fast tables would not fit otherwise, as they may not
  // after a slow tier is added.
  bool must_compress() const { return must_compress_; }

 private:
  struct Account {
    const FamilyState* family = nullptr;
    size_t level0_runs = 0;
    uint64_t level0_bytes = 0;
    uint64_t settled_bytes = 0;  // In the other fast levels.
    uint64_t last_level_bytes = 0;
    uint64_t spilled_bytes = 0;
    lsm::Version::Totals all;
    uint64_t fast_record_bytes = 0;
    uint64_t mark_bytes = 0;
    double write_share = 1;

    uint64_t level0_limit_bytes = 0;
    bool demote = false;
    uint64_t hot_bytes = 0;

    Placement placement() const { return family->options.placement; }
  };

  struct Totals {
    size_t most_level0_runs = 0;
    uint64_t most_level0_bytes = 0;
    uint64_t level0_bytes = 0;
    uint64_t settled_bytes = 0;
    uint64_t pinned_bytes = 0;  // The part of that which is Placement::kFast.
    uint64_t heat_bytes = 0;
    uint64_t fixed_bytes = 0;  // The manifest, and other people's files.
    uint64_t spilled_bytes = 0;
    lsm::Version::Totals all;
    uint64_t automatic_record_bytes = 0;
    uint64_t fast_record_bytes = 0;

    uint64_t used_bytes() const { return level0_bytes + settled_bytes + heat_bytes + fixed_bytes; }
  };

  Totals Sum() const;
  void Rebalance();
  uint64_t DeletionsPerFlush(const lsm::Version::Totals& all) const;
  uint64_t Level0Allowance(const Totals& totals) const;
  void ShareHeat();
  void ChooseDemotions(const Totals& totals, bool is_due);
  void FitHeat(const Totals& totals);

  HotSet* const hot_set_;
  base::SpaceBudget& space_;
  mutable std::mutex mutex_;
  Sizing sizing_;
  std::map<lsm::TreeId, Account> accounts_;
  uint64_t excess_bytes_ = 0;     // Raises the marks on writes, after the budget has shrunk.
  uint64_t open_bytes_ = 0;       // As RALT was last told. 0 before the first Resize.
  bool was_amid_writes_ = false;  // Likewise.
  bool is_idle_ = true;
  bool is_room_scarce_ = false;
  bool is_full_ = false;
  WritePace pace_;

  std::atomic<double> level0_pressure_ = 0;
  std::atomic<double> space_pressure_ = 0;
  std::atomic<uint64_t> memtable_bytes_;
  std::atomic<bool> has_room_for_pinned_ = false;
  std::atomic<bool> is_crowded_ = false;
  std::atomic<uint64_t> spilled_bytes_ = 0;
  std::atomic<uint64_t> deletions_per_flush_ = std::numeric_limits<uint64_t>::max();
  std::atomic<bool> must_compress_ = true;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_FAST_BUDGET_H_
