// A read may leave something behind: a record in one of the caches, or a folded value in the
// memtable. Sequence numbers alone cannot tell whether that is still right if, since the read
// pinned its version,
//
//   - a demotion took down operands that the read had seen above the record, or
//   - a compaction filter removed or replaced the record.
//
// So such compactions hold their range, from before they read until after they are installed.

#ifndef UPDRAFT_TIER_REWRITE_FENCE_H_
#define UPDRAFT_TIER_REWRITE_FENCE_H_

#include <list>
#include <mutex>

#include "lsm/memtable.h"
#include "lsm/tree.h"

namespace updraft::tier {

// What a read of the family would look at now.
struct Present {
  std::array<std::shared_ptr<const lsm::Memtable>, 2> memtables;  // An entry may be null.
  std::shared_ptr<const lsm::Version> version;
  lsm::Sequence last_sequence = 0;
};
using PresentSource = std::function<Present()>;

// Thread-safe.
class RewriteFence {
 public:
  class Hold {
   public:
    Hold(RewriteFence& fence, lsm::KeyRange range) : fence_(fence) {
      const std::lock_guard lock(fence_.mutex_);
      range_ = fence_.held_.insert(fence_.held_.end(), std::move(range));
    }
    Hold(const Hold&) = delete;
    Hold& operator=(const Hold&) = delete;
    ~Hold() {
      const Present present = fence_.present_();
      const std::lock_guard lock(fence_.mutex_);
      fence_.least_serial_ = std::max(fence_.least_serial_, present.version->serial());
      fence_.released_at_ = std::max(fence_.released_at_, present.last_sequence);
      fence_.held_.erase(range_);
    }

   private:
    RewriteFence& fence_;
    std::list<lsm::KeyRange>::iterator range_;
  };

  explicit RewriteFence(PresentSource present) : present_(std::move(present)) {}

  // Runs `action` and returns true, unless `key` is held or any hold has ended since the version
  // with that serial was current. No hold begins meanwhile.
  template <typename Action>
  bool IfUndisturbed(std::string_view key, uint64_t version_serial, const Action& action) {
    const std::lock_guard lock(mutex_);
    const auto holds_key = [key](const lsm::KeyRange& range) { return range.Contains(key); };
    if (version_serial < least_serial_ || std::any_of(held_.begin(), held_.end(), holds_key)) {
      return false;
    }
    action();
    return true;
  }

  // Only for an action. No reader with a version from before the last hold sees a later write.
  lsm::Sequence released_at() const { return released_at_; }

 private:
  const PresentSource present_;
  std::mutex mutex_;
  std::list<lsm::KeyRange> held_;
  uint64_t least_serial_ = 0;
  lsm::Sequence released_at_ = 0;
};

}  // namespace updraft::tier

#endif  // UPDRAFT_TIER_REWRITE_FENCE_H_
