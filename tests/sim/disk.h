#ifndef UPDRAFT_TESTS_SIM_DISK_H_
#define UPDRAFT_TESTS_SIM_DISK_H_

#include <absl/status/statusor.h>
#include <updraft/file_system.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "tests/support/data.h"

namespace updraft::sim {

using Path = std::filesystem::path;

// One device in memory, which promises no more than FileSystem does. It must be owned by a
// shared_ptr. Not thread-safe.
//
//   - After a power cut, each unsynced creation, renaming and deletion is kept or lost on its own,
//     and unsynced bytes may be kept, cut off, zeroed or garbled, sector by sector.
//   - A call that fails may have taken effect, or part of it.
//   - The bytes of a failed sync can still be read, but no later sync makes them durable.
class Disk final : public FileSystem, public std::enable_shared_from_this<Disk> {
 public:
  enum class Change { kCreate, kAppend, kSync, kDelete, kRename, kSyncDirectory, kLink };
  using Watcher = std::function<void(Change change, const Path& path)>;

  explicit Disk(uint64_t seed) : random_(seed) {}

  absl::StatusOr<std::unique_ptr<ReadableFile>> OpenFile(const Path& path, IoMode mode) override;
  absl::StatusOr<std::unique_ptr<WritableFile>> CreateFile(const Path& path, IoMode mode) override;
  absl::Status DeleteFile(const Path& path) override;
  absl::Status Rename(const Path& from, const Path& to) override;
  absl::Status CreateDirectory(const Path& directory) override;
  absl::StatusOr<std::vector<FileInfo>> List(const Path& directory) override;
  absl::Status SyncDirectory(const Path& directory) override;
  absl::StatusOr<std::unique_ptr<DirectoryLock>> Lock(const Path& directory,
                                                      LockMode mode) override;
  absl::Status Link(const Path& from, const Path& to) override;
  bool ReadMany(std::span<ReadRequest> requests,
                const std::function<void(size_t)>& on_done) override;

  // Copies, without the watcher and the faults. In the first, what is unsynced is still so.
  std::shared_ptr<Disk> AfterCrash(uint64_t seed) const;
  std::shared_ptr<Disk> AfterPowerCut(uint64_t seed) const;

  // It is called before each change.
  void Watch(Watcher watcher) { watcher_ = std::move(watcher); }
  // Makes one in `odds` of all calls fail. 0 stands for none.
  void FailCalls(uint64_t odds) { failure_odds_ = odds; }
  // Makes appends fail once the disk holds `bytes` more than now.
  void FillUpAfter(std::optional<uint64_t> bytes);

  uint64_t BytesIn(const Path& directory) const;
  void Forget(const Path& directory) { directories_.erase(directory.native()); }

 private:
  struct File;
  class Reader;
  class Writer;
  using Names = std::map<std::string, std::shared_ptr<File>>;

  // It happens whole or not at all.
  struct NameChange {
    std::string removed;
    std::string added;
    std::shared_ptr<File> file;
  };

  struct Directory {
    Names names;
    Names durable_names;
    std::vector<NameChange> unsynced;
  };

  static void Apply(const NameChange& change, Names& names);
  absl::Status MayFail(const Path& path);
  absl::StatusOr<Directory*> Find(const Path& directory);
  absl::StatusOr<std::shared_ptr<File>> FindFile(const Path& path);
  absl::Status ChangeNames(const Path& path, const NameChange& change);
  absl::Status Append(File& file, const Path& path, std::string_view bytes);
  absl::Status Sync(File& file, const Path& path);
  uint64_t TotalBytes() const;

  test::Random random_;
  std::map<std::string, Directory> directories_;
  Watcher watcher_ = [](Change /*change*/, const Path& /*path*/) {};
  uint64_t failure_odds_ = 0;
  std::optional<uint64_t> capacity_bytes_;
};

}  // namespace updraft::sim

#endif  // UPDRAFT_TESTS_SIM_DISK_H_
