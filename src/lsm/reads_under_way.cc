#include "lsm/reads_under_way.h"

#include <chrono>

namespace updraft::lsm {
namespace {

constexpr std::chrono::milliseconds kLongestWaitForRead(250);

}  // namespace

ReadsUnderWay::Turn::Turn(ReadsUnderWay& reads, const BlockCache::Key& block)
    : reads_(reads), block_(block) {
  std::unique_lock lock(reads_.mutex_);
  // A file system may call the database from within a read.
  is_first_ = std::ranges::none_of(reads_.turns_, [this](const Turn* other) {
    return other->is_first_ && other->block_ == block_ && other->thread_ != thread_;
  });
  reads_.turns_.push_back(this);
  if (is_first_) return;
  first_ended_.wait_for(lock, kLongestWaitForRead, [this] { return has_first_ended_; });
  std::erase(reads_.turns_, this);
}

ReadsUnderWay::Turn::~Turn() {
  if (!is_first_) return;
  const std::lock_guard lock(reads_.mutex_);
  std::erase(reads_.turns_, this);
  for (Turn* const other : reads_.turns_) {
    if (other->block_ != block_) continue;
    other->has_first_ended_ = true;
    other->first_ended_.notify_one();
  }
}

}  // namespace updraft::lsm
