#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <linux/magic.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>
#include <updraft/file_system.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "base/mapped_tail.h"
#include "base/status.h"
#include "base/uring_reader.h"

namespace updraft {
namespace {

namespace fs = std::filesystem;

absl::StatusCode CodeOf(int error) {
  switch (error) {
    case ENOENT:
      return absl::StatusCode::kNotFound;
    case EEXIST:
      return absl::StatusCode::kAlreadyExists;
    case EACCES:
    case EPERM:
    case EROFS:
      return absl::StatusCode::kPermissionDenied;
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
    case EMFILE:
    case ENFILE:
    case ENOMEM:
      return absl::StatusCode::kResourceExhausted;
    case ENOTDIR:
    case EISDIR:
    case ELOOP:
    case ENAMETOOLONG:
      return absl::StatusCode::kFailedPrecondition;
    default:
      return absl::StatusCode::kUnavailable;
  }
}

absl::Status IoError(std::string_view action, const fs::path& path, int error) {
  return {CodeOf(error), fmt::format("cannot {} {}: {}", action, path.native(),
                                     std::generic_category().message(error))};
}

absl::Status NoLocksError(const fs::path& directory) {
  return absl::UnimplementedError(
      fmt::format("the file system of {} cannot lock a directory", directory.native()));
}

template <typename Call>
auto RetryIfInterrupted(const Call& call) {
  auto result = call();
  while (result < 0 && errno == EINTR) {
    result = call();
  }
  return result;
}

class Descriptor {
 public:
  static absl::StatusOr<Descriptor> Open(const fs::path& path, int flags, std::string_view action) {
    const int fd = RetryIfInterrupted([&] { return open(path.c_str(), flags | O_CLOEXEC, 0666); });
    if (fd >= 0) return Descriptor(fd, path).OffStandardStreams(action);
    if (errno == EINVAL && (flags & O_DIRECT) != 0) {
      if ((flags & O_EXCL) != 0) unlink(path.c_str());  // It is refused only once it is created.
      return absl::UnimplementedError(fmt::format("no direct I/O for {}", path.native()));
    }
    return IoError(action, path, errno);
  }

  Descriptor(Descriptor&& other) noexcept
      : fd_(std::exchange(other.fd_, -1)), path_(std::move(other.path_)) {}
  Descriptor& operator=(Descriptor&&) = delete;
  ~Descriptor() {
    if (fd_ >= 0) close(fd_);
  }

  int fd() const { return fd_; }
  absl::Status LastError(std::string_view action) const { return IoError(action, path_, errno); }

 private:
  Descriptor(int fd, fs::path path) : fd_(fd), path_(std::move(path)) {}

  // In a process that has closed them, a stray print would otherwise land in our file.
  absl::StatusOr<Descriptor> OffStandardStreams(std::string_view action) && {
    if (fd_ > STDERR_FILENO) return std::move(*this);
    const int moved = fcntl(fd_, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (moved < 0) return LastError(action);
    return Descriptor(moved, path_);
  }

  int fd_;
  fs::path path_;
};

int ModeFlags(IoMode mode) { return mode == IoMode::kDirect ? O_DIRECT : 0; }

class PosixReadableFile final : public ReadableFile {
 public:
  PosixReadableFile(Descriptor file, IoMode mode) : file_(std::move(file)), mode_(mode) {}

  absl::StatusOr<size_t> Read(uint64_t offset, std::span<char> buffer) const override {
    size_t done = 0;
    while (done < buffer.size()) {
      const ssize_t count = RetryIfInterrupted([&] {
        return pread(file_.fd(), buffer.data() + done, buffer.size() - done,
                     static_cast<off_t>(offset + done));
      });
      if (count < 0) return file_.LastError("read");
      done += static_cast<size_t>(count);
      // A direct read stops off the alignment only at the end, and cannot be resumed from there.
      if (count == 0 || (mode_ == IoMode::kDirect && done % kDirectIoAlignment != 0)) break;
    }
    return done;
  }

  int fd() const { return file_.fd(); }

 private:
  const Descriptor file_;
  const IoMode mode_;
};

class PosixWritableFile final : public WritableFile {
 public:
  explicit PosixWritableFile(Descriptor file) : file_(std::move(file)), tail_(file_.fd()) {}

  absl::Status Append(std::string_view bytes) override {
    if (!bytes.empty() && tail_.TryAppend(end_, bytes)) {
      end_ += bytes.size();
      return absl::OkStatus();
    }
    while (!bytes.empty()) {
      const ssize_t count = RetryIfInterrupted(
          [&] { return pwrite(file_.fd(), bytes.data(), bytes.size(), static_cast<off_t>(end_)); });
      if (count == 0) errno = EIO;
      if (count <= 0) return file_.LastError("write");
      bytes.remove_prefix(static_cast<size_t>(count));
      end_ += static_cast<uint64_t>(count);
    }
    return absl::OkStatus();
  }

  void AllowPadding(uint64_t file_bytes) override { tail_.AllowPadding(file_bytes, end_); }

  // It also covers what was stored through a mapping.
  absl::Status Sync() override {
    tail_.NoteSync();
    if (RetryIfInterrupted([&] { return fdatasync(file_.fd()); }) < 0) {
      return file_.LastError("sync");
    }
    return absl::OkStatus();
  }

 private:
  const Descriptor file_;
  uint64_t end_ = 0;
  base::MappedTail tail_;
};

// flock belongs to the open file description, so unlike an fcntl lock it also excludes this
// process, and a failed second attempt does not release the first.
class PosixDirectoryLock final : public DirectoryLock {
 public:
  explicit PosixDirectoryLock(Descriptor directory) : directory_(std::move(directory)) {}
  // A forked child shares the description, so closing alone might not unlock.
  ~PosixDirectoryLock() override { flock(directory_.fd(), LOCK_UN); }

 private:
  const Descriptor directory_;
};

class PosixFileSystem final : public FileSystem {
 public:
  absl::StatusOr<std::unique_ptr<ReadableFile>> OpenFile(const fs::path& path,
                                                         IoMode mode) override {
    UPDRAFT_ASSIGN_OR_RETURN(Descriptor file,
                             Descriptor::Open(path, O_RDONLY | ModeFlags(mode), "open"));
    return std::make_unique<PosixReadableFile>(std::move(file), mode);
  }

  absl::StatusOr<std::unique_ptr<WritableFile>> CreateFile(const fs::path& path,
                                                           IoMode mode) override {
    const int flags = O_RDWR | O_CREAT | O_EXCL | ModeFlags(mode);
    UPDRAFT_ASSIGN_OR_RETURN(Descriptor file, Descriptor::Open(path, flags, "create"));
    return std::make_unique<PosixWritableFile>(std::move(file));
  }

  absl::Status DeleteFile(const fs::path& path) override {
    return unlink(path.c_str()) == 0 ? absl::OkStatus() : IoError("delete", path, errno);
  }

  absl::Status Rename(const fs::path& from, const fs::path& to) override {
    if (std::rename(from.c_str(), to.c_str()) != 0) return IoError("rename", from, errno);
    return absl::OkStatus();
  }

  absl::Status CreateDirectory(const fs::path& directory) override {
    std::error_code ignored;
    if (fs::is_directory(directory, ignored)) {
      // Whoever made it may not have synced it. We need not be allowed to read its parent.
      const absl::Status synced = SyncDirectory(directory / "..");
      return absl::IsPermissionDenied(synced) ? absl::OkStatus() : synced;
    }
    const fs::path parent = directory.has_parent_path() ? directory.parent_path() : ".";
    if (parent != directory) UPDRAFT_RETURN_IF_ERROR(CreateDirectory(parent));
    if (mkdir(directory.c_str(), 0777) != 0) {
      const int error = errno == EEXIST ? ENOTDIR : errno;
      if (!fs::is_directory(directory, ignored)) {
        return IoError("create directory", directory, error);
      }
    }
    return SyncDirectory(parent);
  }

  absl::StatusOr<std::vector<FileInfo>> List(const fs::path& directory) override {
    const auto close_stream = [](DIR* stream) { closedir(stream); };
    const std::unique_ptr<DIR, decltype(close_stream)> stream(opendir(directory.c_str()));
    if (stream == nullptr) return IoError("list", directory, errno);
    std::vector<FileInfo> files;
    while (true) {
      errno = 0;
      const dirent* entry = readdir(stream.get());
      if (entry == nullptr && errno != 0) return IoError("list", directory, errno);
      if (entry == nullptr) return files;
      struct stat info{};
      if (fstatat(dirfd(stream.get()), entry->d_name, &info, 0) != 0) {
        const int error = errno;
        if (error == ENOENT) continue;                     // Deleted since it was listed.
        if (error == ELOOP || error == ENOTDIR) continue;  // A link that leads nowhere.
        return IoError("examine", directory / entry->d_name, error);
      }
      if (S_ISREG(info.st_mode)) {
        files.push_back({entry->d_name, static_cast<uint64_t>(info.st_size)});
      }
    }
  }

  absl::Status SyncDirectory(const fs::path& directory) override {
    UPDRAFT_ASSIGN_OR_RETURN(const Descriptor opened, OpenDirectory(directory));
    // EINVAL means that the file system has no such thing to do.
    if (RetryIfInterrupted([&] { return fsync(opened.fd()); }) < 0 && errno != EINVAL) {
      return opened.LastError("sync directory");
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::unique_ptr<DirectoryLock>> Lock(const fs::path& directory,
                                                      LockMode mode) override {
    UPDRAFT_ASSIGN_OR_RETURN(Descriptor opened, OpenDirectory(directory));
    // There the lock on a directory succeeds, but excludes nobody on another host.
    struct statfs volume{};
    if (fstatfs(opened.fd(), &volume) == 0 && volume.f_type == NFS_SUPER_MAGIC) {
      return NoLocksError(directory);
    }
    const int operation = (mode == LockMode::kShared ? LOCK_SH : LOCK_EX) | LOCK_NB;
    if (RetryIfInterrupted([&] { return flock(opened.fd(), operation); }) == 0) {
      return std::make_unique<PosixDirectoryLock>(std::move(opened));
    }
    if (errno == EWOULDBLOCK) {
      return absl::FailedPreconditionError(
          fmt::format("{} is locked: a database is already open there", directory.native()));
    }
    if (errno == EBADF || errno == ENOSYS || errno == EOPNOTSUPP) return NoLocksError(directory);
    return opened.LastError("lock");
  }

  absl::Status Link(const fs::path& from, const fs::path& to) override {
    const int result = linkat(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), AT_SYMLINK_FOLLOW);
    return result == 0 ? absl::OkStatus() : IoError("link", from, errno);
  }

  bool ReadMany(std::span<ReadRequest> requests,
                const std::function<void(size_t)>& on_done) override {
    std::vector<base::UringReader::Read> reads;
    reads.reserve(requests.size());
    for (const ReadRequest& request : requests) {
      const auto* const file = dynamic_cast<const PosixReadableFile*>(request.file);
      if (file == nullptr) return false;  // A wrapper has passed on files of its own.
      reads.push_back({file->fd(), request.offset, request.buffer});
    }
    return uring_.Perform(reads, [&](size_t index, bool filled) {
      ReadRequest& request = requests[index];
      request.result =
          filled ? request.buffer.size() : request.file->Read(request.offset, request.buffer);
      on_done(index);
    });
  }

 private:
  static absl::StatusOr<Descriptor> OpenDirectory(const fs::path& directory) {
    return Descriptor::Open(directory, O_RDONLY | O_DIRECTORY, "open directory");
  }

  base::UringReader uring_;
};

}  // namespace

std::shared_ptr<FileSystem> DefaultFileSystem() { return std::make_shared<PosixFileSystem>(); }

}  // namespace updraft
