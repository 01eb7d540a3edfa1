#include "tier/complete_ranges.h"

#include <optional>
#include <string_view>
#include <utility>

#include "lsm/merging_cursor.h"
#include "tier/sizing.h"

namespace updraft::tier {
namespace {

class SparingCursor final : public lsm::Cursor {
 public:
  SparingCursor(lsm::Cursors fast, lsm::Cursors slow, const lsm::Marks& marks,
                const lsm::ScanHints& bounds)
      : marks_(marks), bounds_(bounds) {
    slow.insert(slow.begin(), lsm::Merge(std::move(fast)));
    fast_ = slow.front().get();
    all_ = lsm::Merge(std::move(slow));
  }

  void Seek(std::string_view key) override {
    mark_ = marks_.At(key);
    Active().Seek(key);
    SettleForward();
  }
  void Next() override {
    Active().Next();
    SettleForward();
  }
  void SeekBefore(std::string_view key) override {
    mark_ = marks_.Before(key);
    Active().SeekBefore(key);
    SettleBackward();
  }
  void SeekToLast() override {
    mark_.reset();
    all_->SeekToLast();
    ShowActive();
  }
  void Prev() override {
    Active().Prev();
    SettleBackward();
  }

 private:
  Cursor& Active() const { return mark_ ? *fast_ : *all_; }
  bool IsInMark() const { return mark_ && fast_->status().ok(); }

  void SettleForward() {
    if (IsInMark() && (!fast_->Valid() || fast_->record().key >= mark_->end)) {
      if (bounds_.end && *bounds_.end <= mark_->end) return Show(nullptr);
      all_->Seek(std::exchange(mark_, std::nullopt)->end);
    }
    ShowActive();
  }

  void SettleBackward() {
    if (IsInMark() && (!fast_->Valid() || fast_->record().key < mark_->begin)) {
      if (bounds_.begin >= mark_->begin) return Show(nullptr);
      all_->SeekBefore(std::exchange(mark_, std::nullopt)->begin);
    }
    ShowActive();
  }

  void ShowActive() {
    const Cursor& active = Active();
    if (!active.status().ok()) return Fail(active.status());
    Show(active.Valid() ? &active.record() : nullptr);
  }

  const lsm::Marks& marks_;
  const lsm::ScanHints& bounds_;
  std::unique_ptr<Cursor> all_;
  Cursor* fast_;  // A child of `all_`, which must therefore seek before it is used again.
  std::optional<lsm::Marks::Mark> mark_;  // Set while only `fast_` moves.
};

}  // namespace

bool MayRelyOnMarks(const lsm::Version& version, lsm::Sequence sequence) {
  return !version.marks().empty() && sequence >= version.deletions().newest_sequence() &&
         sequence >= version.OfLevels(kLastFastLevel, lsm::kBottomLevel).max_sequence;
}

std::unique_ptr<lsm::Cursor> MergeSparingSlow(lsm::Cursors fast, lsm::Cursors slow,
                                              const lsm::Marks& marks,
                                              const lsm::ScanHints& bounds) {
  if (slow.empty()) return lsm::Merge(std::move(fast));
  return std::make_unique<SparingCursor>(std::move(fast), std::move(slow), marks, bounds);
}

}  // namespace updraft::tier
