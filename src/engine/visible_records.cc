#include "engine/visible_records.h"

#include "lsm/merging_cursor.h"
#include "lsm/run_cursor.h"

namespace updraft::engine {

VisibleRecords::VisibleRecords(absl::StatusOr<PinnedView> pinned) : refusal_(pinned.status()) {
  if (!pinned.ok()) return;
  pinned_ = *std::move(pinned);
  const ReadView& view = *pinned_.view;
  lsm::Cursors cursors;
  cursors.push_back(view.active->NewCursor());
  if (view.sealed != nullptr) cursors.push_back(view.sealed->NewCursor());
  for (const std::shared_ptr<const lsm::Run>& run : view.version->runs()) {
    cursors.push_back(lsm::NewRunCursor(*run, lsm::Access::kQuery));
  }
  cursor_ = lsm::Merge(std::move(cursors));
}

std::string_view VisibleRecords::value() const {
  if (!valid_) return {};
  return forward_ ? cursor_->record().value : std::string_view(backward_value_);
}

// The target is copied, as it may be this iterator's own value, which moving overwrites.
void VisibleRecords::Seek(std::string_view key) {
  if (!CanMove()) return;
  cursor_->Seek(std::string(key));
  SettleForward();
}

void VisibleRecords::SeekBefore(std::string_view key) {
  if (!CanMove()) return;
  cursor_->SeekBefore(key);
  SettleBackward();
}

void VisibleRecords::SeekToLast() {
  if (!CanMove()) return;
  cursor_->SeekToLast();
  SettleBackward();
}

void VisibleRecords::Next() {
  if (!valid_) return;
  if (!forward_) return Seek(lsm::KeyAfter(key_));
  SkipVersionsOfKey();
  SettleForward();
}

void VisibleRecords::Prev() {
  if (!valid_) return;
  if (forward_) return SeekBefore(key_);
  SettleBackward();
}

void VisibleRecords::SkipVersionsOfKey() {
  do {
    cursor_->Next();
  } while (cursor_->Valid() && cursor_->record().key == key_);
}

void VisibleRecords::SettleForward() {
  forward_ = true;
  valid_ = false;
  while (cursor_->Valid()) {
    const lsm::Record& record = cursor_->record();
    if (record.sequence > pinned_.sequence) {
      cursor_->Next();
      continue;
    }
    key_.assign(record.key);
    valid_ = record.kind == lsm::Kind::kPut;
    if (valid_) return;
    SkipVersionsOfKey();
  }
}

void VisibleRecords::SettleBackward() {
  forward_ = false;
  valid_ = false;
  while (!valid_ && cursor_->Valid()) {
    key_.assign(cursor_->record().key);
    // Oldest first, so the last one that is visible stands.
    for (; cursor_->Valid() && cursor_->record().key == key_; cursor_->Prev()) {
      const lsm::Record& record = cursor_->record();
      if (record.sequence > pinned_.sequence) continue;
      valid_ = record.kind == lsm::Kind::kPut;
      backward_value_.assign(record.value);
    }
  }
  // The error may have hidden a newer version.
  if (!cursor_->status().ok()) valid_ = false;
}

}  // namespace updraft::engine
