#ifndef UPDRAFT_BENCH_DRIVER_DIRECTORY_METER_H_
#define UPDRAFT_BENCH_DRIVER_DIRECTORY_METER_H_

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <filesystem>
#include <mutex>
#include <thread>

namespace updraft::bench {

// Samples the size of all files under a directory, on a thread of its own. Thread-safe.
class DirectoryMeter {
 public:
  explicit DirectoryMeter(std::filesystem::path directory);
  ~DirectoryMeter();

  uint64_t latest_bytes() const { return latest_bytes_; }
  // Takes one more sample, and returns the largest so far.
  uint64_t PeakBytes();

 private:
  size_t Sample();  // Needs `mutex_`. Returns the number of files.
  void SampleUntilStopped();

  const std::filesystem::path directory_;
  std::atomic<uint64_t> latest_bytes_ = 0;
  std::mutex mutex_;
  std::condition_variable stop_requested_;
  bool stopping_ = false;
  uint64_t peak_bytes_ = 0;
  std::thread thread_;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_DRIVER_DIRECTORY_METER_H_
