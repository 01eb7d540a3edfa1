#include "bench/driver/directory_meter.h"

#include <algorithm>
#include <chrono>

namespace updraft::bench {

namespace fs = std::filesystem;

DirectoryMeter::DirectoryMeter(fs::path directory)
    : directory_(std::move(directory)), thread_([this] { SampleUntilStopped(); }) {}

DirectoryMeter::~DirectoryMeter() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  stop_requested_.notify_one();
  thread_.join();
}

uint64_t DirectoryMeter::PeakBytes() {
  const std::lock_guard lock(mutex_);
  Sample();
  return peak_bytes_;
}

size_t DirectoryMeter::Sample() {
  uint64_t bytes = 0;
  size_t files = 0;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(directory_, error), end; !error && entry != end;
       entry.increment(error)) {
    std::error_code gone_or_no_file;
    const uint64_t size = entry->file_size(gone_or_no_file);
    if (!gone_or_no_file) bytes += size;
    ++files;
  }
  latest_bytes_ = bytes;
  peak_bytes_ = std::max(peak_bytes_, bytes);
  return files;
}

void DirectoryMeter::SampleUntilStopped() {
  constexpr std::chrono::microseconds kLeastPause(20'000);
  // Many files are sampled less often, or the meter would take CPU from the engine that it watches.
  constexpr std::chrono::microseconds kPausePerFile(150);
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    const auto files = static_cast<int64_t>(Sample());
    stop_requested_.wait_for(lock, std::max(kLeastPause, kPausePerFile * files));
  }
}

}  // namespace updraft::bench
