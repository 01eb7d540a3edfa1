#include "base/read_pool.h"

#include <algorithm>
#include <system_error>

namespace updraft::base {
namespace {

constexpr size_t kMaxReadThreads = 32;

void Perform(ReadRequest& request) {
  request.result = request.file->Read(request.offset, request.buffer);
}

}  // namespace

struct ReadPool::Batch {
  std::span<ReadRequest> waiting;
  size_t unfinished = 0;
  std::condition_variable finished;
};

ReadPool::~ReadPool() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  wake_.notify_all();
}

void ReadPool::Read(FileSystem& file_system, std::span<ReadRequest> requests) {
  if (requests.size() == 1) return Perform(requests.front());
  if (requests.empty() || file_system.ReadMany(requests)) return;

  Batch batch{.waiting = requests, .unfinished = requests.size()};
  std::unique_lock lock(mutex_);
  batches_.push_back(&batch);
  unfinished_ += requests.size();
  StartThreads(std::min(unfinished_ - 1, kMaxReadThreads));
  wake_.notify_all();
  while (!batch.waiting.empty()) {
    ReadNext(batch, lock);
  }
  batch.finished.wait(lock, [&batch] { return batch.unfinished == 0; });
}

void ReadPool::StartThreads(size_t wanted) {
  try {
    while (threads_.size() < wanted) {
      threads_.emplace_back([this] { Work(); });
    }
  } catch (const std::system_error&) {
    return;  // The caller reads too, so any number will do.
  }
}

void ReadPool::Work() {
  std::unique_lock lock(mutex_);
  while (true) {
    wake_.wait(lock, [this] { return stopping_ || !batches_.empty(); });
    if (stopping_) return;
    ReadNext(*batches_.front(), lock);
  }
}

void ReadPool::ReadNext(Batch& batch, std::unique_lock<std::mutex>& lock) {
  ReadRequest& request = batch.waiting.front();
  batch.waiting = batch.waiting.subspan(1);
  if (batch.waiting.empty()) std::erase(batches_, &batch);
  lock.unlock();
  Perform(request);
  lock.lock();
  --unfinished_;
  if (--batch.unfinished == 0) batch.finished.notify_one();
}

}  // namespace updraft::base
