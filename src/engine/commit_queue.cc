#include "engine/commit_queue.h"

namespace updraft::engine {

absl::Status CommitQueue::Submit(std::string_view batch, bool sync) {
  Writer self{.batch = batch, .sync = sync};
  std::unique_lock lock(mutex_);
  writers_.push_back(&self);
  is_idle_.store(false, std::memory_order_relaxed);
  if (writers_.front() != &self) {
    lock.unlock();
    self.wake.Wait();
    if (self.done) return std::move(self.result);
    lock.lock();
  }

  group_.clear();
  uint64_t bytes = 0;
  for (const Writer* writer : writers_) {
    bytes += writer->batch.size();
    // A writer that asked for no sync does not wait for one that came later.
    if (writer != &self && (bytes > max_group_bytes_ || (writer->sync && !sync))) break;
    group_.push_back(writer->batch);
  }
  lock.unlock();
  absl::Status result = commit_(group_, sync);
  lock.lock();

  writers_.pop_front();
  Writer* done = nullptr;
  for (size_t i = 1; i < group_.size(); ++i) {
    Writer& follower = *writers_.front();
    writers_.pop_front();
    follower.result = result;
    follower.done = true;
    follower.next_done = std::exchange(done, &follower);
  }
  Writer* const next_first = writers_.empty() ? nullptr : writers_.front();
  is_idle_.store(next_first == nullptr, std::memory_order_relaxed);
  lock.unlock();

  // A writer is gone as soon as it is woken.
  if (next_first != nullptr) next_first->wake.Send();
  while (done != nullptr) {
    std::exchange(done, done->next_done)->wake.Send();
  }
  return result;
}

}  // namespace updraft::engine
