#include "tests/support/watched_file_system.h"

#include "base/status.h"

namespace updraft::test {

class WatchedFileSystem::Reader final : public ReadableFile {
 public:
  Reader(std::shared_ptr<WatchedFileSystem> owner, std::unique_ptr<ReadableFile> file, Path path,
         IoMode mode)
      : owner_(std::move(owner)), file_(std::move(file)), path_(std::move(path)), mode_(mode) {
    owner_->open_readers_.fetch_add(1, std::memory_order_relaxed);
  }
  ~Reader() override { owner_->open_readers_.fetch_sub(1, std::memory_order_relaxed); }

  absl::StatusOr<size_t> Read(uint64_t offset, std::span<char> buffer) const override {
    UPDRAFT_RETURN_IF_ERROR(owner_->Before({Op::kRead, path_, mode_}));
    return file_->Read(offset, buffer);
  }

 private:
  const std::shared_ptr<WatchedFileSystem> owner_;
  const std::unique_ptr<ReadableFile> file_;
  const Path path_;
  const IoMode mode_;
};

class WatchedFileSystem::Writer final : public WritableFile {
 public:
  Writer(std::shared_ptr<WatchedFileSystem> owner, std::unique_ptr<WritableFile> file, Path path)
      : owner_(std::move(owner)), file_(std::move(file)), path_(std::move(path)) {}

  absl::Status Append(std::string_view bytes) override {
    UPDRAFT_RETURN_IF_ERROR(owner_->Before({Op::kAppend, path_}));
    return file_->Append(bytes);
  }

  absl::Status Sync() override {
    UPDRAFT_RETURN_IF_ERROR(owner_->Before({Op::kSync, path_}));
    return file_->Sync();
  }

 private:
  const std::shared_ptr<WatchedFileSystem> owner_;
  const std::unique_ptr<WritableFile> file_;
  const Path path_;
};

absl::Status InjectedFault(const Call& call) {
  return {kInjectedError, "injected fault in " + call.path.string()};
}

void WatchedFileSystem::SetHook(Hook hook) {
  const std::lock_guard lock(mutex_);
  hook_ = hook ? std::make_shared<const Hook>(std::move(hook)) : nullptr;
}

void WatchedFileSystem::Fail(Op op, const std::string& suffix) {
  SetHook([op, suffix](const Call& call) {
    return call.Is(op, suffix) ? InjectedFault(call) : absl::OkStatus();
  });
}

absl::Status WatchedFileSystem::Before(const Call& call) {
  counts_[static_cast<size_t>(call.op)].fetch_add(1, std::memory_order_relaxed);
  std::shared_lock lock(mutex_);
  const std::shared_ptr<const Hook> hook = hook_;
  lock.unlock();
  return hook == nullptr ? absl::OkStatus() : (*hook)(call);
}

absl::StatusOr<std::unique_ptr<ReadableFile>> WatchedFileSystem::OpenFile(const Path& path,
                                                                          IoMode mode) {
  UPDRAFT_RETURN_IF_ERROR(Before({Op::kOpen, path, mode}));
  UPDRAFT_ASSIGN_OR_RETURN(auto file, base_->OpenFile(path, mode));
  return std::make_unique<Reader>(shared_from_this(), std::move(file), path, mode);
}

absl::StatusOr<std::unique_ptr<WritableFile>> WatchedFileSystem::CreateFile(const Path& path,
                                                                            IoMode mode) {
  UPDRAFT_RETURN_IF_ERROR(Before({Op::kCreate, path, mode}));
  UPDRAFT_ASSIGN_OR_RETURN(auto file, base_->CreateFile(path, mode));
  return std::make_unique<Writer>(shared_from_this(), std::move(file), path);
}

absl::Status WatchedFileSystem::DeleteFile(const Path& path) {
  UPDRAFT_RETURN_IF_ERROR(Before({Op::kDelete, path}));
  return base_->DeleteFile(path);
}

absl::Status WatchedFileSystem::Rename(const Path& from, const Path& to) {
  UPDRAFT_RETURN_IF_ERROR(Before({Op::kRename, from}));
  return base_->Rename(from, to);
}

absl::Status WatchedFileSystem::CreateDirectory(const Path& directory) {
  UPDRAFT_RETURN_IF_ERROR(Before({Op::kCreateDirectory, directory}));
  return base_->CreateDirectory(directory);
}

absl::StatusOr<std::vector<FileInfo>> WatchedFileSystem::List(const Path& directory) {
  UPDRAFT_RETURN_IF_ERROR(Before({Op::kList, directory}));
  return base_->List(directory);
}

absl::Status WatchedFileSystem::SyncDirectory(const Path& directory) {
  UPDRAFT_RETURN_IF_ERROR(Before({Op::kSyncDirectory, directory}));
  return base_->SyncDirectory(directory);
}

absl::StatusOr<std::unique_ptr<DirectoryLock>> WatchedFileSystem::Lock(const Path& directory,
                                                                       LockMode mode) {
  UPDRAFT_RETURN_IF_ERROR(Before({Op::kLock, directory}));
  return base_->Lock(directory, mode);
}

absl::Status WatchedFileSystem::Link(const Path& from, const Path& to) {
  UPDRAFT_RETURN_IF_ERROR(Before({Op::kLink, to}));
  return base_->Link(from, to);
}

}  // namespace updraft::test
