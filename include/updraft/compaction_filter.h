#ifndef UPDRAFT_COMPACTION_FILTER_H_
#define UPDRAFT_COMPACTION_FILTER_H_

#include <chrono>
#include <memory>
#include <string>
#include <string_view>

namespace updraft {

// Removes or changes records as compactions rewrite them. DB::CompactAll shows it the current value
// of every key, unless a snapshot keeps that key's operands apart. A decision holds on both tiers
// and for the snapshots that see that value; only open iterators keep what they had. A merge that
// comes after a decision applies to its outcome.
// It is called from several threads at once, and must not call the database.
class CompactionFilter {
 public:
  struct Record {
    std::string_view key;
    std::string_view value;
    // Since the last put or merge. Never too high, and low by at most a second plus an eighth.
    std::chrono::milliseconds age{0};
  };

  enum class Decision { kKeep, kRemove, kReplace };

  virtual ~CompactionFilter() = default;

  // For kReplace, sets `new_value`. If that is over kMaxValueBytes, the record is kept.
  virtual Decision Decide(const Record& record, std::string& new_value) const = 0;
};

// Removes records older than `age`. They can be read until a compaction reaches them.
std::shared_ptr<const CompactionFilter> ExpireAfter(std::chrono::milliseconds age);

}  // namespace updraft

#endif  // UPDRAFT_COMPACTION_FILTER_H_
