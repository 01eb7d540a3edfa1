#ifndef UPDRAFT_SRC_TIER_KEEPER_H_
#define UPDRAFT_SRC_TIER_KEEPER_H_

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lsm/marks.h"
#include "tier/family_state.h"

namespace updraft::tier {

// Decides which records of a range stay in the last fast level as it is rewritten, and unmarks
// where one leaves. It must hear of that level's keys in order. Not thread-safe.
class Keeper {
 public:
  // Keys and values, in bytes.
  struct Outcome {
    uint64_t kept_bytes = 0;  // Stayed on or came to the fast tier.
    uint64_t sunk_bytes = 0;  // Of the puts that went to the slow tier.
  };

  struct Terms {
    bool keep_cold = false;  // Whether records stay even if they are not hot.
    uint64_t max_kept_bytes = std::numeric_limits<uint64_t>::max();
    bool may_split_marks = true;
    std::function<void(const Outcome&)> on_installed;
  };

  Keeper(FamilyHeat& heat, lsm::KeyRange range, const lsm::Marks& marks, Terms terms);

  // Before any record is read.
  void Begin();

  // Whether a put stays. It may be one from the promotion cache.
  bool Keeps(const lsm::Record& put);
  // For a record that has no choice.
  void NoteStays(const lsm::Record& record);
  void NoteLeaves(std::string_view key);

  lsm::MarkChange TakeMarkChange();
  void Installed();

 private:
  // Of the current mark, since its start or since a record left.
  struct Piece {
    std::string begin;
    bool is_split_off = false;
    uint64_t hot_records = 0;
    uint64_t other_records = 0;
  };

  // Moves on to the key, and returns whether it is in a mark.
  bool Reach(std::string_view key);
  void EndPiece(std::string_view end, bool is_split);
  void EndMark();
  void Unmark(std::string_view begin, std::string_view end);

  FamilyHeat& heat_;
  const lsm::KeyRange range_;
  const std::vector<lsm::KeyRange> marks_;
  const Terms terms_;

  std::unique_ptr<ralt::HotKeys> hot_keys_;
  size_t mark_ = 0;
  std::optional<Piece> piece_;
  std::vector<lsm::KeyRange> unmarked_;
  Outcome outcome_;
  PathwayStats retained_;
  PathwayStats promoted_;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_SRC_TIER_KEEPER_H_
