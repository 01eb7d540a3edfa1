#include "base/read_pool.h"

#include <algorithm>
#include <exception>
#include <system_error>

namespace updraft::base {
namespace {

constexpr size_t kMaxReadThreads = 32;

void Perform(ReadRequest& request) {
  request.result = request.file->Read(request.offset, request.buffer);
}

}  // namespace

struct ReadPool::Batch {
  std::span<ReadRequest> requests;
  size_t begun = 0;
  std::vector<size_t> finished;  // Indexes, in the order in which they ended.
  std::condition_variable progress;
};

ReadPool::~ReadPool() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  wake_.notify_all();
}

// An exception must wait until no read is left to write to the caller's buffers.
void ReadPool::Read(FileSystem& file_system, std::span<ReadRequest> requests,
                    const std::function<void(size_t)>& on_done) {
  std::exception_ptr thrown;
  Overlap(file_system, requests, [&](size_t index) {
    try {
      if (!thrown) on_done(index);
    } catch (...) {
      thrown = std::current_exception();
    }
  });
  if (thrown) std::rethrow_exception(thrown);
}

void ReadPool::Overlap(FileSystem& file_system, std::span<ReadRequest> requests,
                       const std::function<void(size_t)>& on_done) {
  if (requests.size() == 1) {
    Perform(requests.front());
    return on_done(0);
  }
  if (requests.empty() || file_system.ReadMany(requests, on_done)) return;

  Batch batch{.requests = requests};
  batch.finished.reserve(requests.size());
  std::unique_lock lock(mutex_);
  batches_.push_back(&batch);
  unfinished_ += requests.size();
  StartThreads(std::min(unfinished_ - 1, kMaxReadThreads));
  wake_.notify_all();
  while (batch.begun < requests.size()) {
    ReadNext(batch, lock);
  }
  for (size_t reported = 0; reported < requests.size(); ++reported) {
    batch.progress.wait(lock, [&] { return batch.finished.size() > reported; });
    const size_t index = batch.finished[reported];
    lock.unlock();
    on_done(index);
    lock.lock();
  }
}

void ReadPool::StartThreads(size_t wanted) {
  try {
    while (threads_.size() < wanted) {
      threads_.emplace_back([this] { Work(); });
    }
  } catch (const std::exception&) {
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
  const size_t index = batch.begun++;
  if (batch.begun == batch.requests.size()) std::erase(batches_, &batch);
  lock.unlock();
  Perform(batch.requests[index]);
  lock.lock();
  --unfinished_;
  batch.finished.push_back(index);
  batch.progress.notify_one();
}

}  // namespace updraft::base
