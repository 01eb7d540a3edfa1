#ifndef UPDRAFT_TESTS_SUPPORT_WATCHED_FILE_SYSTEM_H_
#define UPDRAFT_TESTS_SUPPORT_WATCHED_FILE_SYSTEM_H_

#include <array>
#include <atomic>
#include <functional>
#include <shared_mutex>

#include "tests/support/memory_file_system.h"

namespace updraft::test {

enum class Op {
  kOpen,
  kRead,
  kCreate,
  kAppend,
  kSync,
  kDelete,
  kRename,
  kCreateDirectory,
  kList,
  kSyncDirectory,
  kLink,
  kLock,
};

struct Call {
  Op op;
  const Path& path;
  IoMode mode = IoMode::kBuffered;

  bool Is(Op wanted, std::string_view suffix) const {
    return op == wanted && path.native().ends_with(suffix);
  }
};

// Passes calls on to another file system, counts them, and lets a hook fail or pause them. It must
// be owned by a shared_ptr.
class WatchedFileSystem final : public FileSystem,
                                public std::enable_shared_from_this<WatchedFileSystem> {
 public:
  // Runs before each call, on the caller's thread. An error stands in for the call.
  using Hook = std::function<absl::Status(const Call&)>;

  explicit WatchedFileSystem(std::shared_ptr<FileSystem> base) : base_(std::move(base)) {}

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

  void SetHook(Hook hook);
  // Makes each such call on a path with that suffix fail with kInjectedError.
  void Fail(Op op, const std::string& suffix);
  void Heal() { SetHook(nullptr); }

  uint64_t count(Op op) const { return counts_[static_cast<size_t>(op)].load(); }
  int open_readers() const { return open_readers_.load(); }

 private:
  class Reader;
  class Writer;

  absl::Status Before(const Call& call);

  const std::shared_ptr<FileSystem> base_;
  std::shared_mutex mutex_;
  std::shared_ptr<const Hook> hook_;
  std::array<std::atomic<uint64_t>, static_cast<size_t>(Op::kLock) + 1> counts_ = {};
  std::atomic<int> open_readers_ = 0;
};

inline constexpr absl::StatusCode kInjectedError = absl::StatusCode::kUnavailable;
// Its message is "injected fault in PATH".
absl::Status InjectedFault(const Call& call);

}  // namespace updraft::test

#endif  // UPDRAFT_TESTS_SUPPORT_WATCHED_FILE_SYSTEM_H_
