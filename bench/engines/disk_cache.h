// A log-structured cache of records on a disk. They are appended to regions, each a file that is
// written at once. A key enters at its second miss. When the oldest region goes, its records that
// were hit are appended again. A hit takes one read of the pages that hold the record.
//
//   region: | record... | zeros |
//   record: | 1 + key bytes:4 | value bytes:4 | key | value |

#ifndef UPDRAFT_BENCH_ENGINES_DISK_CACHE_H_
#define UPDRAFT_BENCH_ENGINES_DISK_CACHE_H_

#include <absl/status/statusor.h>
#include <updraft/file_system.h>

#include <array>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "bench/engines/cache_index.h"

namespace updraft::bench {

// Thread-safe.
class DiskCache {
 public:
  struct Config {
    std::shared_ptr<FileSystem> files;
    std::filesystem::path directory;
    uint64_t bytes = 0;  // Of all its files.
    uint64_t mean_record_bytes = 0;
    IoMode mode = IoMode::kDirect;
  };

  // It starts empty, and deletes the files of an earlier one.
  static absl::StatusOr<std::unique_ptr<DiskCache>> Open(Config config);
  ~DiskCache();

  static uint64_t HashOf(std::string_view key) { return std::hash<std::string_view>()(key); }

  absl::StatusOr<bool> Get(std::string_view key, std::string& value);
  // After a miss, with the generation from before the value was read. It never waits for the disk.
  void Offer(std::string_view key, std::string_view value, uint32_t generation);
  CacheIndex& index() { return index_; }

  // The first error of its writer, which then stops.
  absl::Status failure();

 private:
  struct alignas(kDirectIoAlignment) Page {
    std::array<char, kDirectIoAlignment> bytes;
  };
  using Pages = std::vector<Page>;

  // In memory until it has been written, and then in a file.
  struct Region {
    uint64_t number = 0;
    std::shared_ptr<Pages> memory;
    std::shared_ptr<ReadableFile> file;
  };

  explicit DiskCache(Config config);

  std::filesystem::path PathOf(const Region& region) const;
  std::optional<Region> Find(CachePlace place);
  // Nothing if so many regions would then be in memory.
  std::optional<CachePlace> Append(std::string_view key, std::string_view value,
                                   size_t most_unwritten);
  void WriteUntilStopped();
  absl::Status WriteOut(const Region& region);
  absl::Status Reclaim(const Region& region);

  const Config config_;
  const uint64_t region_bytes_;
  CacheIndex index_;

  std::mutex mutex_;
  std::condition_variable region_filled_;
  std::deque<Region> regions_;  // Oldest first. Records are appended to the last.
  size_t unwritten_ = 0;        // The last so many.
  uint64_t next_number_ = 0;
  uint64_t appended_bytes_ = 0;
  absl::Status failure_;
  bool stopping_ = false;
  std::thread writer_;
};

}  // namespace updraft::bench

#endif  // UPDRAFT_BENCH_ENGINES_DISK_CACHE_H_
