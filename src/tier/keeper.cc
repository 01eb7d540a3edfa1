#include "tier/keeper.h"

#include <utility>

namespace updraft::tier {
namespace {

// A mark shelters a few cold records among its hot ones: new ones, mostly, that no scan has met
// yet.
constexpr uint64_t kHotRecordsPerSheltered = 4;
// So that records which only Gets keep hot do not leave a mark each.
constexpr uint64_t kLeastHotRecordsOfSplitMark = 8;

}  // namespace

Keeper::Keeper(FamilyHeat& heat, lsm::KeyRange range, const lsm::Marks& marks, Terms terms)
    : heat_(heat),
      range_(std::move(range)),
      marks_(marks.Within(range_)),
      terms_(std::move(terms)) {}

void Keeper::Begin() {
  if (!terms_.keep_cold && terms_.max_kept_bytes > 0) hot_keys_ = heat_.keys.HotKeysIn(range_);
}

bool Keeper::Keeps(const lsm::Record& put) {
  const bool from_cache = put.level == lsm::kInMemory;
  const bool is_marked = Reach(put.key);
  const bool may_stay = outcome_.kept_bytes < terms_.max_kept_bytes &&
                        (from_cache || heat_.hot_set.enabled.retention);
  const bool is_hot = terms_.keep_cold || (may_stay && hot_keys_->Contains(put.key));
  const bool is_sheltered = may_stay && is_marked &&
                            piece_->other_records * kHotRecordsPerSheltered < piece_->hot_records;
  if (!is_hot && !is_sheltered) {
    NoteLeaves(put.key);
    if (!from_cache && !put.is_copy) outcome_.sunk_bytes += put.key.size() + put.value.size();
    return false;
  }
  if (is_marked) ++(is_hot ? piece_->hot_records : piece_->other_records);
  outcome_.kept_bytes += put.key.size() + put.value.size();
  if (from_cache) {
    Count(put.key, put.value, promoted_);
  } else if (!terms_.keep_cold) {
    Count(put.key, put.value, retained_);
  }
  return true;
}

void Keeper::NoteStays(const lsm::Record& record) {
  if (Reach(record.key)) ++piece_->hot_records;
  outcome_.kept_bytes += record.key.size() + record.value.size();
}

void Keeper::NoteLeaves(std::string_view key) {
  if (!Reach(key)) return;
  // Another version of the key may have left already.
  if (key < piece_->begin) return;
  EndPiece(key, /*is_split=*/true);
  piece_ = Piece{.begin = lsm::KeyAfter(key), .is_split_off = true};
  Unmark(key, piece_->begin);
}

bool Keeper::Reach(std::string_view key) {
  while (mark_ < marks_.size() && marks_[mark_].end <= key) {
    EndMark();
  }
  if (mark_ == marks_.size() || key < marks_[mark_].begin) return false;
  if (!piece_) piece_ = Piece{marks_[mark_].begin};
  return true;
}

void Keeper::EndPiece(std::string_view end, bool is_split) {
  const bool lasts =
      is_split || piece_->is_split_off
          ? terms_.may_split_marks && piece_->hot_records >= kLeastHotRecordsOfSplitMark
          : piece_->hot_records > 0;
  if (!lasts) Unmark(piece_->begin, end);
}

void Keeper::EndMark() {
  const lsm::KeyRange& mark = marks_[mark_++];
  if (!piece_) piece_ = Piece{mark.begin};
  EndPiece(mark.end, /*is_split=*/false);
  piece_.reset();
}

void Keeper::Unmark(std::string_view begin, std::string_view end) {
  if (begin >= end) return;
  if (!unmarked_.empty() && unmarked_.back().end == begin) {
    unmarked_.back().end = end;
  } else {
    unmarked_.push_back({std::string(begin), std::string(end)});
  }
}

lsm::MarkChange Keeper::TakeMarkChange() {
  while (mark_ < marks_.size()) {
    EndMark();
  }
  return {.unmarked = std::move(unmarked_)};
}

void Keeper::Installed() {
  heat_.hot_set.retained.Add(retained_);
  heat_.hot_set.promoted_by_compaction.Add(promoted_);
  if (terms_.on_installed) terms_.on_installed(outcome_);
}

}  // namespace updraft::tier
