#include "engine/visible_records.h"

#include "lsm/merging_cursor.h"
#include "tier/complete_ranges.h"
#include "tier/promoter.h"

namespace updraft::engine {
namespace {

// The least key after all that start with `prefix`, if there is one.
std::optional<std::string> PrefixEnd(std::string prefix) {
  while (prefix.ends_with('\xff')) {
    prefix.pop_back();
  }
  if (prefix.empty()) return std::nullopt;
  prefix.back() = static_cast<char>(static_cast<unsigned char>(prefix.back()) + 1);
  return prefix;
}

lsm::ScanHints BoundsOf(const ReadOptions& options, size_t max_readahead_bytes) {
  lsm::ScanHints bounds{.end = PrefixEnd(options.prefix),
                        .begin = std::max(options.prefix, options.lower_bound.value_or("")),
                        .readahead_bytes = std::min(options.readahead_bytes, max_readahead_bytes)};
  if (options.upper_bound && (!bounds.end || *options.upper_bound < *bounds.end)) {
    bounds.end = options.upper_bound;
  }
  return bounds;
}

lsm::DeletionView DeletionsOf(const PinnedView& pinned) {
  lsm::DeletionView deletions{.sequence = pinned.sequence};
  for (const lsm::Memtable* memtable : pinned.view->memtables()) {
    if (memtable == nullptr) continue;
    if (auto set = memtable->Deletions()) deletions.sets.push_back(std::move(set));
  }
  const std::shared_ptr<const lsm::Version>& version = pinned.view->version;
  if (!version->deletions().empty()) deletions.sets.emplace_back(version, &version->deletions());
  return deletions;
}

}  // namespace

VisibleRecords::VisibleRecords(absl::StatusOr<PinnedView> pinned, const ReadOptions& options,
                               Support support)
    : failure_(pinned.status()),
      bounds_(BoundsOf(options, support.max_readahead_bytes)),
      walls_(std::move(support.wall_alarm)) {
  if (!pinned.ok()) return;
  pinned_ = *std::move(pinned);
  deletions_ = DeletionsOf(pinned_);
  deletions_.on_step = [this](const lsm::Record& record) { NoteStep(record); };
  cursor_ = NewCursor(options.leave_heat ? lsm::Access::kQuery : lsm::Access::kPeek);
  const ReadView& view = *pinned_.view;
  if (support.listener != nullptr && options.leave_heat &&
      tier::TracksHeat(*view.family, *view.version)) {
    trail_.emplace(std::move(support.listener), view, support.most_short_scan_bytes);
  }
}

VisibleRecords::~VisibleRecords() { EndScan(); }

std::unique_ptr<lsm::Cursor> VisibleRecords::NewCursor(lsm::Access access) {
  lsm::Cursors cursors;
  for (const lsm::Memtable* memtable : pinned_.view->memtables()) {
    if (memtable == nullptr) continue;
    cursors.push_back(lsm::WithoutCovered(memtable->NewCursor(), nullptr, deletions_, bounds_));
  }
  const lsm::Version& version = *pinned_.view->version;
  const bool has_marks = tier::MayRelyOnMarks(version, pinned_.sequence);
  lsm::Cursors spared;
  for (const std::shared_ptr<const lsm::Run>& run : version.runs()) {
    lsm::Cursors& side = has_marks && run->place.level > tier::kLastFastLevel ? spared : cursors;
    side.push_back(lsm::WithoutCovered(lsm::NewRunCursor(*run, access, bounds_), run.get(),
                                       deletions_, bounds_));
  }
  return tier::MergeSparingSlow(std::move(cursors), std::move(spared), version.marks(), bounds_);
}

void VisibleRecords::BeginScan(std::optional<std::string_view> origin, bool forward) {
  EndScan();
  if (trail_) trail_->Begin(origin, forward);
}

void VisibleRecords::FollowScan() {
  if (!trail_) return;
  valid_ ? trail_->NoteShown(key_, value().size()) : EndScan();
}

void VisibleRecords::EndScan() {
  if (!trail_ || !CanMove()) return;
  if (forward_)
    return trail_->End(valid_ ? std::nullopt : std::optional<std::string_view>(bounds_.end));
  // Going backward the cursor stands on the key before, so the scan needs that one too.
  if (!valid_ || !cursor_->Valid() || cursor_->record().key < bounds_.begin) {
    return trail_->End(bounds_.begin);
  }
  trail_->NoteShown(cursor_->record().key, cursor_->record().value.size());
  trail_->End(std::nullopt);
}

std::string_view VisibleRecords::value() const {
  if (!valid_) return {};
  return is_value_kept_ ? std::string_view(value_) : cursor_->record().value;
}

// The target is copied, as it may be this iterator's own value, which moving overwrites.
void VisibleRecords::Seek(std::string_view key) {
  if (!CanMove()) return;
  const std::string target(std::max<std::string_view>(key, bounds_.begin));
  BeginScan(target, /*forward=*/true);
  cursor_->Seek(target);
  SettleForward();
  FollowScan();
}

void VisibleRecords::SeekBefore(std::string_view key) {
  if (!CanMove()) return;
  if (bounds_.end) key = std::min<std::string_view>(key, *bounds_.end);
  BeginScan(key, /*forward=*/false);
  cursor_->SeekBefore(key);
  SettleBackward();
  FollowScan();
}

void VisibleRecords::SeekToLast() {
  if (!CanMove()) return;
  if (bounds_.end) return SeekBefore(*bounds_.end);
  BeginScan(std::nullopt, /*forward=*/false);
  cursor_->SeekToLast();
  SettleBackward();
  FollowScan();
}

void VisibleRecords::Next() {
  if (!valid_) return;
  walls_.NoteVisible();
  if (!forward_) return Seek(lsm::KeyAfter(key_));
  if (!is_value_kept_) cursor_->Next();
  SkipVersionsOfKey();
  SettleForward();
  FollowScan();
}

void VisibleRecords::Prev() {
  if (!valid_) return;
  walls_.NoteVisible();
  if (forward_) return SeekBefore(key_);
  SettleBackward();
  FollowScan();
}

void VisibleRecords::SkipVersionsOfKey() {
  while (IsOnKey()) {
    NoteStep(cursor_->record());
    cursor_->Next();
  }
}

void VisibleRecords::SettleForward() {
  forward_ = true;
  valid_ = false;
  is_value_kept_ = false;
  while (cursor_->Valid()) {
    const lsm::Record& record = cursor_->record();
    if (bounds_.end && record.key >= *bounds_.end) return;
    if (record.sequence > pinned_.sequence) {
      cursor_->Next();
      continue;
    }
    key_.assign(record.key);
    if (record.kind == lsm::Kind::kOperand) return MergeForward();
    valid_ = record.kind == lsm::Kind::kPut;
    if (valid_) return;
    SkipVersionsOfKey();
  }
}

void VisibleRecords::MergeForward() {
  operands_.Clear();
  for (; IsOnKey() && cursor_->record().kind == lsm::Kind::kOperand; cursor_->Next()) {
    operands_.AddOlder(cursor_->record());
  }
  const bool has_value = IsOnKey() && cursor_->record().kind == lsm::Kind::kPut;
  ApplyOperands(has_value ? std::optional(cursor_->record().value) : std::nullopt);
}

void VisibleRecords::SettleBackward() {
  forward_ = false;
  valid_ = false;
  is_value_kept_ = true;
  while (!valid_ && cursor_->Valid() && cursor_->record().key >= bounds_.begin) {
    key_.assign(cursor_->record().key);
    operands_.Clear();
    // Oldest first, so the last put or deletion that is visible stands, with the operands after it.
    for (; IsOnKey(); cursor_->Prev()) {
      const lsm::Record& record = cursor_->record();
      if (record.sequence > pinned_.sequence) continue;
      NoteStep(record);
      if (record.kind == lsm::Kind::kOperand) {
        operands_.AddOlder(record);
        continue;
      }
      operands_.Clear();
      valid_ = record.kind == lsm::Kind::kPut;
      value_.assign(record.value);
    }
    if (operands_.empty()) continue;
    operands_.Reverse();
    return ApplyOperands(valid_ ? std::optional<std::string_view>(value_) : std::nullopt);
  }
  // The error may have hidden a newer version.
  if (!cursor_->status().ok()) valid_ = false;
}

void VisibleRecords::ApplyOperands(std::optional<std::string_view> value) {
  valid_ = false;
  if (!cursor_->status().ok()) return;
  absl::StatusOr<std::string> merged =
      operands_.Apply(pinned_.view->family->options.merge_operator.get(), key_, value);
  failure_ = merged.status();
  if (!merged.ok()) return;
  value_ = *std::move(merged);
  is_value_kept_ = true;
  valid_ = true;
}

}  // namespace updraft::engine
