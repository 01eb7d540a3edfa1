// The interface through which Updraft does all of its I/O, one instance per tier.
//
// The slow tier sees only write-once files, which are appended to and never changed: it needs no
// Rename, and Lock is optional there. Only a log and a manifest, which seldom lie there, grow
// after a Sync.
// Link and ReadMany are optional on both.
// Every error should name the path and the cause. A missing file or directory is NotFound.

#ifndef UPDRAFT_FILE_SYSTEM_H_
#define UPDRAFT_FILE_SYSTEM_H_

#include <absl/status/status.h>
#include <absl/status/statusor.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace updraft {

// On a file opened with IoMode::kDirect, every offset, length and buffer address that Updraft
// passes is a multiple of this.
inline constexpr size_t kDirectIoAlignment = 4096;

enum class IoMode { kBuffered, kDirect };

// Thread-safe.
class ReadableFile {
 public:
  virtual ~ReadableFile() = default;

  // Returns the number of bytes read, which is less than the buffer only at the end of the file.
  virtual absl::StatusOr<size_t> Read(uint64_t offset, std::span<char> buffer) const = 0;
};

// Used by one thread at a time. Destruction closes the file without syncing it.
class WritableFile {
 public:
  virtual ~WritableFile() = default;

  // On success the bytes survive a crash of the process.
  virtual absl::Status Append(std::string_view bytes) = 0;
  // On success all appended bytes survive a power loss.
  virtual absl::Status Sync() = 0;

  // Many small appends will follow. If that makes them cheaper, the file may run ahead of them with
  // zeros, up to `file_bytes` in all. A last call with 0 asks for any such zeros to be cut off.
  virtual void AllowPadding(uint64_t /*file_bytes*/) {}
};

// Destruction releases the lock.
class DirectoryLock {
 public:
  virtual ~DirectoryLock() = default;
};

enum class LockMode { kExclusive, kShared };

// One read of FileSystem::ReadMany.
struct ReadRequest {
  const ReadableFile* file = nullptr;  // Opened by the file system that is asked.
  uint64_t offset = 0;
  std::span<char> buffer;
  absl::StatusOr<size_t> result = 0;  // What ReadableFile::Read would return.
};

struct FileInfo {
  std::string name;  // Without its directory.
  uint64_t bytes = 0;
};

// Thread-safe.
class FileSystem {
 public:
  virtual ~FileSystem() = default;

  // Returns Unimplemented if `mode` is kDirect and the file system has no direct I/O.
  virtual absl::StatusOr<std::unique_ptr<ReadableFile>> OpenFile(const std::filesystem::path& path,
                                                                 IoMode mode) = 0;
  // Fails if the file exists.
  virtual absl::StatusOr<std::unique_ptr<WritableFile>> CreateFile(
      const std::filesystem::path& path, IoMode mode) = 0;
  virtual absl::Status DeleteFile(const std::filesystem::path& path) = 0;
  // Atomically replaces `to`.
  virtual absl::Status Rename(const std::filesystem::path& from,
                              const std::filesystem::path& to) = 0;

  // Durably creates the directory and its parents. Succeeds if it exists.
  virtual absl::Status CreateDirectory(const std::filesystem::path& directory) = 0;
  // The regular files directly in the directory, in any order.
  virtual absl::StatusOr<std::vector<FileInfo>> List(const std::filesystem::path& directory) = 0;
  // Makes earlier creations, renames and deletions in the directory survive a power loss.
  virtual absl::Status SyncDirectory(const std::filesystem::path& directory) = 0;
  // Excludes every other holder, in this process or another, unless both are kShared. It does not
  // wait: it returns FailedPrecondition if the lock is held, and Unimplemented if there are none.
  virtual absl::StatusOr<std::unique_ptr<DirectoryLock>> Lock(
      const std::filesystem::path& directory, LockMode mode) = 0;

  // Gives a finished file a second name. After any error, a checkpoint copies the file instead.
  virtual absl::Status Link(const std::filesystem::path& /*from*/,
                            const std::filesystem::path& /*to*/) {
    return absl::UnimplementedError("no hard links");
  }

  // Makes all of the reads at once. As each ends, sets its result and calls `on_done` with its
  // index, on this thread. If it returns false it has made none, and Updraft uses threads instead.
  virtual bool ReadMany(std::span<ReadRequest> /*requests*/,
                        const std::function<void(size_t index)>& /*on_done*/) {
    return false;
  }
};

// The operating system's files. Its ReadMany uses io_uring where the kernel allows it.
std::shared_ptr<FileSystem> DefaultFileSystem();

}  // namespace updraft

#endif  // UPDRAFT_FILE_SYSTEM_H_
