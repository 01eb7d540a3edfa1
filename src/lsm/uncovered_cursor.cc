#include "lsm/uncovered_cursor.h"

#include <algorithm>

namespace updraft::lsm {
namespace {

class UncoveredCursor final : public Cursor {
 public:
  UncoveredCursor(std::unique_ptr<Cursor> source, const Run* run, const DeletionView& deletions,
                  const ScanHints& bounds)
      : source_(std::move(source)), run_(run), deletions_(deletions), bounds_(bounds) {}

  void Seek(std::string_view key) override {
    source_->Seek(key);
    SettleForward();
  }
  void Next() override {
    source_->Next();
    SettleForward();
  }
  void SeekBefore(std::string_view key) override {
    source_->SeekBefore(key);
    SettleBackward();
  }
  void SeekToLast() override {
    source_->SeekToLast();
    SettleBackward();
  }
  void Prev() override {
    source_->Prev();
    SettleBackward();
  }

 private:
  // The deletion that hides the source's record, or null.
  const RangeDeletion* Cover() const {
    if (!source_->Valid()) return nullptr;
    const RangeDeletion* const newest = deletions_.Newest(source_->record().key);
    return newest != nullptr && newest->sequence > source_->record().sequence ? newest : nullptr;
  }

  // Whether the source stands in a table that holds nothing newer than `cover`.
  bool CanLeap(const RangeDeletion& cover) const {
    if (run_ == nullptr) return false;
    const Table* const table = run_->Covering(source_->record().key);
    return table != nullptr && IsOlder(*table, cover);
  }

  static bool IsOlder(const Table& table, const RangeDeletion& cover) {
    return table.contents().max_sequence < cover.sequence;
  }

  void LeapForward(const RangeDeletion& cover) {
    const KeyRange ahead{std::string(source_->record().key), cover.range.end};
    for (const Table& table : run_->Overlapping(ahead)) {
      if (!IsOlder(table, cover)) return source_->Seek(table.smallest);
    }
    source_->Seek(ahead.end);
  }

  void LeapBackward(const RangeDeletion& cover) {
    const KeyRange behind{cover.range.begin, KeyAfter(source_->record().key)};
    const std::span<const Table> tables = run_->Overlapping(behind);
    for (auto table = tables.rbegin(); table != tables.rend(); ++table) {
      if (!IsOlder(*table, cover)) return source_->SeekBefore(KeyAfter(table->largest));
    }
    source_->SeekBefore(behind.begin);
  }

  void SettleForward() {
    while (const RangeDeletion* const cover = Cover()) {
      if (bounds_.end && source_->record().key >= *bounds_.end) return Show(nullptr);
      NoteStep();
      CanLeap(*cover) ? LeapForward(*cover) : source_->Next();
    }
    ShowSource();
  }

  void SettleBackward() {
    while (const RangeDeletion* const cover = Cover()) {
      if (source_->record().key < bounds_.begin) return Show(nullptr);
      NoteStep();
      CanLeap(*cover) ? LeapBackward(*cover) : source_->Prev();
    }
    ShowSource();
  }

  void NoteStep() const {
    if (deletions_.on_step) deletions_.on_step(source_->record());
  }

  void ShowSource() {
    if (!source_->status().ok()) return Fail(source_->status());
    Show(source_->Valid() ? &source_->record() : nullptr);
  }

  const std::unique_ptr<Cursor> source_;
  const Run* const run_;
  const DeletionView& deletions_;
  const ScanHints& bounds_;
};

}  // namespace

const RangeDeletion* DeletionView::Newest(std::string_view key) const {
  for (const std::shared_ptr<const RangeDeletions>& set : sets) {
    if (const RangeDeletion* const newest = set->Newest(key, sequence)) return newest;
  }
  return nullptr;
}

std::unique_ptr<Cursor> WithoutCovered(std::unique_ptr<Cursor> source, const Run* run,
                                       const DeletionView& deletions, const ScanHints& bounds) {
  if (deletions.sets.empty()) return source;
  return std::make_unique<UncoveredCursor>(std::move(source), run, deletions, bounds);
}

}  // namespace updraft::lsm
