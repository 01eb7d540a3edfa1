#ifndef UPDRAFT_ENGINE_VISIBLE_RECORDS_H_
#define UPDRAFT_ENGINE_VISIBLE_RECORDS_H_

#include <updraft/options.h>

#include <optional>

#include "base/key_order.h"
#include "engine/read_view.h"
#include "engine/scan_trail.h"
#include "engine/wall_meter.h"
#include "lsm/uncovered_cursor.h"

namespace updraft::engine {

// What is behind an Iterator: of each key within the bounds, the value that a view's sequence sees.
// The promotion cache holds only copies, so it plays no part.
//
// Going forward, the cursor stands on the record shown, or past its operands. Going backward it has
// passed all versions of the key.
class VisibleRecords {
 public:
  struct Support {
    size_t max_readahead_bytes = 0;
    std::shared_ptr<base::Alarm> wall_alarm;
    std::shared_ptr<ScanListener> listener;  // Null if scans leave no heat.
    uint64_t most_short_scan_bytes = 0;
  };

  // With an error, it shows nothing.
  VisibleRecords(absl::StatusOr<PinnedView> pinned, const ReadOptions& options, Support support);
  ~VisibleRecords();

  void Seek(std::string_view key);
  void SeekBefore(std::string_view key);
  void SeekToLast();
  void Next();
  void Prev();

  bool Valid() const { return valid_; }
  std::string_view key() const { return valid_ ? std::string_view(key_) : std::string_view(); }
  std::string_view value() const;
  absl::Status status() const { return failure_.ok() ? cursor_->status() : failure_; }

 private:
  bool CanMove() const { return failure_.ok() && cursor_->status().ok(); }
  bool IsOnKey() const {
    return cursor_->Valid() && base::CompareKeys(cursor_->record().key, key_) == 0;
  }
  void NoteStep(const lsm::Record& record) { walls_.NoteStep(*pinned_.view, record); }
  std::unique_ptr<lsm::Cursor> NewCursor(lsm::Access access);
  void BeginScan(std::optional<std::string_view> origin, bool forward);
  void FollowScan();
  void EndScan();
  void SkipVersionsOfKey();
  void SettleForward();
  void SettleBackward();
  void MergeForward();
  void ApplyOperands(std::optional<std::string_view> value);

  absl::Status failure_;
  PinnedView pinned_;
  lsm::ScanHints bounds_;
  WallMeter walls_;
  lsm::DeletionView deletions_;
  std::unique_ptr<lsm::Cursor> cursor_;
  std::optional<ScanTrail> trail_;
  bool valid_ = false;
  bool forward_ = true;
  std::string key_;
  bool is_value_kept_ = false;  // In `value_`, and not at the cursor.
  std::string value_;
  lsm::Operands operands_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_VISIBLE_RECORDS_H_
