// Where table files live.

#ifndef UPDRAFT_LSM_TABLE_STORE_H_
#define UPDRAFT_LSM_TABLE_STORE_H_

#include <updraft/file_system.h>

#include <array>
#include <atomic>
#include <functional>
#include <shared_mutex>
#include <vector>

#include "base/counter.h"
#include "base/space_budget.h"
#include "base/status.h"
#include "lsm/caches.h"
#include "lsm/right_of_way.h"
#include "lsm/table_format.h"

namespace updraft::lsm {

inline absl::Status NoRoomError() { return absl::AbortedError("the fast budget is used up"); }

// A directory on one device.
struct Volume {
  std::shared_ptr<FileSystem> file_system;
  std::filesystem::path directory;
  IoMode mode = IoMode::kBuffered;
  size_t io_bytes = 0;  // The size of a sequential read or write: a multiple of the alignment.
  std::shared_ptr<base::SpaceBudget> space = std::make_shared<base::SpaceBudget>();
};

// By device. With one tier, the slow one has no file system.
using Volumes = std::array<Volume, kDeviceCount>;

// The table files that share one suffix and one series of numbers. Thread-safe.
class TableStore {
 public:
  struct Config {
    Volumes volumes;
    std::string suffix;
    bool durable = true;  // Whether new tables are synced.
    uint64_t next_number = 1;
    // If set, it must succeed before a slow table is created.
    std::function<absl::Status(uint64_t number)> reserve_slow_number;
    // The fast volume's budget must already count the tables that exist there.
    base::SpaceBudget::Use use = base::SpaceBudget::Use::kData;
  };

  struct Traffic {
    base::Counter bytes_read;
    base::Counter bytes_written;
  };

  TableStore(Config config, std::shared_ptr<Caches> caches)
      : config_(std::move(config)), caches_(std::move(caches)), next_number_(config_.next_number) {}

  uint64_t NewNumber() { return next_number_.fetch_add(1); }
  uint64_t next_number() const { return next_number_.load(); }

  std::filesystem::path PathOf(const TableFacts& table) const;
  absl::StatusOr<std::unique_ptr<WritableFile>> Create(const TableFacts& table);
  absl::StatusOr<std::unique_ptr<ReadableFile>> Open(const TableFacts& table);

  // Room on the fast volume, which deleting a table gives back.
  uint64_t FastRoom() const { return fast_space().RoomFor(config_.use); }
  bool TakeFastRoom(uint64_t bytes) { return fast_space().TryTake(config_.use, bytes); }
  bool can_spill() const { return volume(Device::kSlow).file_system != nullptr; }

  // After a failure the file is an orphan, for RetryDeletions or the next open of the database.
  void Delete(const TableFacts& table);
  void RetryDeletions();
  absl::Status SyncDirectory(Device device);

  // A table's last owner may be a reader, which must not wait for the slow device. After this call,
  // Delete only queues a slow table and calls `wake`, which should see to DeleteQueued. It must
  // come before any other use of the store.
  void QueueSlowDeletions(std::function<void()> wake) { wake_deleter_ = std::move(wake); }
  void DeleteQueued();

  // Deletes what is queued. From then on the directories may be someone else's, so no file is
  // opened or deleted by name.
  void Close();

  const Volumes& volumes() const { return config_.volumes; }
  const Volume& volume(Device device) const { return config_.volumes[IndexOf(device)]; }
  base::SpaceBudget& fast_space() const { return *volume(Device::kFast).space; }
  RightOfWay& slow_way() { return slow_way_; }
  base::Counter& spills() { return spills_; }
  // The tables that have spilled, and are still being written.
  std::atomic<int>& spills_under_way() { return spills_under_way_; }
  bool durable() const { return config_.durable; }
  Caches& caches() const { return *caches_; }
  const std::shared_ptr<Caches>& shared_caches() const { return caches_; }
  Traffic& traffic(Device device) { return traffic_[IndexOf(device)]; }

 private:
  void DeleteNow(const TableFacts& table);

  const Config config_;
  const std::shared_ptr<Caches> caches_;
  std::atomic<uint64_t> next_number_;
  std::array<Traffic, kDeviceCount> traffic_;
  RightOfWay slow_way_;
  base::Counter spills_;
  std::atomic<int> spills_under_way_ = 0;
  std::function<void()> wake_deleter_;
  std::mutex queue_mutex_;
  std::vector<TableFacts> queued_;  // At most the tables that exist.
  std::vector<TableFacts> undeleted_;
  std::shared_mutex close_mutex_;
  bool closed_ = false;
};

}  // namespace updraft::lsm

#endif  // UPDRAFT_LSM_TABLE_STORE_H_
