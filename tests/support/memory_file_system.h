#ifndef UPDRAFT_TESTS_SUPPORT_MEMORY_FILE_SYSTEM_H_
#define UPDRAFT_TESTS_SUPPORT_MEMORY_FILE_SYSTEM_H_

#include <updraft/file_system.h>

#include <map>
#include <mutex>

namespace updraft::test {

using Path = std::filesystem::path;

// Files in memory. Like a real disk it refuses unaligned direct I/O, and lets a deleted file be
// read while it is open. It must be owned by a shared_ptr.
class MemoryFileSystem final : public FileSystem,
                               public std::enable_shared_from_this<MemoryFileSystem> {
 public:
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

  // The files as a crash of the process would leave them.
  std::shared_ptr<MemoryFileSystem> AfterCrash() const;
  // The same, without the bytes that were not synced. Names are all kept.
  std::shared_ptr<MemoryFileSystem> AfterPowerLoss() const;

  // In order of their names.
  std::vector<Path> Find(const Path& directory, std::string_view suffix = "") const;
  // Every path, with its bytes. A directory has none.
  std::map<Path, std::string> Everything() const;
  std::string Read(const Path& path) const;
  void Write(const Path& path, std::string_view bytes);
  void FlipByte(const Path& path, uint64_t offset);

  uint64_t BytesIn(const Path& directory) const;
  uint64_t PeakBytesIn(const Path& directory) const;

 private:
  struct File;
  class Reader;
  class Writer;
  class HeldLock;

  struct Directory {
    uint64_t bytes = 0;
    uint64_t peak_bytes = 0;
    int lock_holders = 0;
    LockMode lock_mode = LockMode::kShared;
  };

  std::shared_ptr<MemoryFileSystem> Copy(bool synced_only) const;
  void Unlink(const Path& path);

  mutable std::mutex mutex_;
  std::map<Path, Directory> directories_;
  std::map<std::string, std::shared_ptr<File>> files_;  // By path.
};

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_MEMORY_FILE_SYSTEM_H_
