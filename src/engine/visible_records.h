#ifndef UPDRAFT_ENGINE_VISIBLE_RECORDS_H_
#define UPDRAFT_ENGINE_VISIBLE_RECORDS_H_

#include "engine/read_view.h"

namespace updraft::engine {

// What is behind an Iterator: of each key, the newest version that a view's sequence sees, unless
// that is a deletion. The promotion cache holds only copies, so it plays no part.
//
// Going forward, the cursor stands on the record shown. Going backward it has passed all versions
// of the key, and the value is a copy.
class VisibleRecords {
 public:
  // With an error, it shows nothing.
  explicit VisibleRecords(absl::StatusOr<PinnedView> pinned);

  void Seek(std::string_view key);
  void SeekBefore(std::string_view key);
  void SeekToLast();
  void Next();
  void Prev();

  bool Valid() const { return valid_; }
  std::string_view key() const { return valid_ ? std::string_view(key_) : std::string_view(); }
  std::string_view value() const;
  absl::Status status() const { return cursor_ == nullptr ? refusal_ : cursor_->status(); }

 private:
  bool CanMove() const { return cursor_ != nullptr && cursor_->status().ok(); }
  void SkipVersionsOfKey();
  void SettleForward();
  void SettleBackward();

  absl::Status refusal_;
  PinnedView pinned_;
  std::unique_ptr<lsm::Cursor> cursor_;
  bool valid_ = false;
  bool forward_ = true;
  std::string key_;
  std::string backward_value_;
};

}  // namespace updraft::engine

#endif  // UPDRAFT_ENGINE_VISIBLE_RECORDS_H_
