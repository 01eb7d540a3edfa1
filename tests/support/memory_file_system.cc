#include "tests/support/memory_file_system.h"

#include <algorithm>

namespace updraft::test {
namespace {

absl::Status Missing(const Path& path) { return absl::NotFoundError("no " + path.string()); }

bool IsAligned(IoMode mode, const char* buffer, uint64_t offset, uint64_t bytes) {
  const uint64_t bits = reinterpret_cast<uintptr_t>(buffer) | offset | bytes;
  return mode == IoMode::kBuffered || bits % kDirectIoAlignment == 0;
}

}  // namespace

// Changed under both its own lock and the file system's. Reads take only the first, so that they
// do not order unrelated threads and hide their races from ThreadSanitizer.
struct MemoryFileSystem::File {
  std::mutex mutex;
  std::string bytes;
  size_t synced_bytes = 0;
  Directory* directory = nullptr;  // Null once deleted.

  void Replace(size_t offset, std::string_view tail) {
    const std::lock_guard lock(mutex);
    if (directory != nullptr) {
      directory->bytes += offset + tail.size() - bytes.size();
      directory->peak_bytes = std::max(directory->peak_bytes, directory->bytes);
    }
    bytes.replace(offset, std::string::npos, tail);
  }
};

class MemoryFileSystem::Reader final : public ReadableFile {
 public:
  Reader(std::shared_ptr<File> file, IoMode mode) : file_(std::move(file)), mode_(mode) {}

  absl::StatusOr<size_t> Read(uint64_t offset, std::span<char> buffer) const override {
    if (!IsAligned(mode_, buffer.data(), offset, buffer.size())) {
      return absl::InvalidArgumentError("unaligned direct read");
    }
    const std::lock_guard lock(file_->mutex);
    if (offset >= file_->bytes.size()) return 0;
    return file_->bytes.copy(buffer.data(), buffer.size(), offset);
  }

 private:
  const std::shared_ptr<File> file_;
  const IoMode mode_;
};

class MemoryFileSystem::Writer final : public WritableFile {
 public:
  Writer(std::shared_ptr<MemoryFileSystem> owner, std::shared_ptr<File> file, IoMode mode)
      : owner_(std::move(owner)), file_(std::move(file)), mode_(mode) {}

  absl::Status Append(std::string_view bytes) override {
    const std::lock_guard lock(owner_->mutex_);
    if (!IsAligned(mode_, bytes.data(), file_->bytes.size(), bytes.size())) {
      return absl::InvalidArgumentError("unaligned direct write");
    }
    file_->Replace(file_->bytes.size(), bytes);
    return absl::OkStatus();
  }

  absl::Status Sync() override {
    const std::lock_guard lock(owner_->mutex_);
    file_->synced_bytes = file_->bytes.size();
    return absl::OkStatus();
  }

 private:
  const std::shared_ptr<MemoryFileSystem> owner_;
  const std::shared_ptr<File> file_;
  const IoMode mode_;
};

class MemoryFileSystem::HeldLock final : public DirectoryLock {
 public:
  HeldLock(std::shared_ptr<MemoryFileSystem> owner, Directory& directory)
      : owner_(std::move(owner)), directory_(directory) {}
  ~HeldLock() override {
    const std::lock_guard lock(owner_->mutex_);
    --directory_.lock_holders;
  }

 private:
  const std::shared_ptr<MemoryFileSystem> owner_;
  Directory& directory_;
};

absl::StatusOr<std::unique_ptr<ReadableFile>> MemoryFileSystem::OpenFile(const Path& path,
                                                                         IoMode mode) {
  const std::lock_guard lock(mutex_);
  if (!files_.contains(path)) return Missing(path);
  return std::make_unique<Reader>(files_[path], mode);
}

absl::StatusOr<std::unique_ptr<WritableFile>> MemoryFileSystem::CreateFile(const Path& path,
                                                                           IoMode mode) {
  const std::lock_guard lock(mutex_);
  const auto directory = directories_.find(path.parent_path());
  if (directory == directories_.end()) return Missing(path.parent_path());
  if (files_.contains(path)) return absl::AlreadyExistsError(path.string() + " exists");
  const auto file = std::make_shared<File>();
  file->directory = &directory->second;
  files_[path] = file;
  return std::make_unique<Writer>(shared_from_this(), file, mode);
}

void MemoryFileSystem::Unlink(const Path& path) {
  File& file = *files_.at(path);
  file.directory->bytes -= file.bytes.size();
  file.directory = nullptr;
  files_.erase(path);
}

absl::Status MemoryFileSystem::DeleteFile(const Path& path) {
  const std::lock_guard lock(mutex_);
  if (!files_.contains(path)) return Missing(path);
  Unlink(path);
  return absl::OkStatus();
}

absl::Status MemoryFileSystem::Rename(const Path& from, const Path& to) {
  const std::lock_guard lock(mutex_);
  if (!files_.contains(from)) return Missing(from);
  if (from.parent_path() != to.parent_path()) return absl::UnimplementedError("another directory");
  if (files_.contains(to)) Unlink(to);
  files_[to] = files_[from];
  files_.erase(from);
  return absl::OkStatus();
}

absl::Status MemoryFileSystem::CreateDirectory(const Path& directory) {
  const std::lock_guard lock(mutex_);
  directories_.try_emplace(directory);
  return absl::OkStatus();
}

absl::StatusOr<std::vector<FileInfo>> MemoryFileSystem::List(const Path& directory) {
  const std::lock_guard lock(mutex_);
  const auto found = directories_.find(directory);
  if (found == directories_.end()) return Missing(directory);
  std::vector<FileInfo> listed;
  for (const auto& [path, file] : files_) {
    if (file->directory != &found->second) continue;
    listed.push_back({Path(path).filename(), file->bytes.size()});
  }
  return listed;
}

absl::Status MemoryFileSystem::SyncDirectory(const Path& directory) {
  const std::lock_guard lock(mutex_);
  return directories_.contains(directory) ? absl::OkStatus() : Missing(directory);
}

absl::StatusOr<std::unique_ptr<DirectoryLock>> MemoryFileSystem::Lock(const Path& directory,
                                                                      LockMode mode) {
  const std::lock_guard lock(mutex_);
  const auto found = directories_.find(directory);
  if (found == directories_.end()) return Missing(directory);
  Directory& state = found->second;
  const bool can_share = mode == LockMode::kShared && state.lock_mode == LockMode::kShared;
  if (state.lock_holders > 0 && !can_share) {
    return absl::FailedPreconditionError(directory.string() + " is locked");
  }
  ++state.lock_holders;
  state.lock_mode = mode;
  return std::make_unique<HeldLock>(shared_from_this(), state);
}

// Only finished files are linked, so a copy serves.
absl::Status MemoryFileSystem::Link(const Path& from, const Path& to) {
  const std::lock_guard lock(mutex_);
  if (!files_.contains(from)) return Missing(from);
  if (!directories_.contains(to.parent_path())) return Missing(to.parent_path());
  if (files_.contains(to)) return absl::AlreadyExistsError(to.string() + " exists");
  const auto link = std::make_shared<File>();
  link->directory = &directories_[to.parent_path()];
  link->Replace(0, files_[from]->bytes);
  link->synced_bytes = files_[from]->synced_bytes;
  files_[to] = link;
  return absl::OkStatus();
}

std::shared_ptr<MemoryFileSystem> MemoryFileSystem::AfterCrash() const { return Copy(false); }
std::shared_ptr<MemoryFileSystem> MemoryFileSystem::AfterPowerLoss() const { return Copy(true); }

std::shared_ptr<MemoryFileSystem> MemoryFileSystem::Copy(bool synced_only) const {
  auto copy = std::make_shared<MemoryFileSystem>();
  const std::lock_guard lock(mutex_);
  for (const auto& [path, directory] : directories_) {
    copy->directories_.try_emplace(path);
  }
  for (const auto& [path, file] : files_) {
    copy->Write(path, file->bytes.substr(0, synced_only ? file->synced_bytes : std::string::npos));
  }
  return copy;
}

std::vector<Path> MemoryFileSystem::Find(const Path& directory, std::string_view suffix) const {
  const std::lock_guard lock(mutex_);
  std::vector<Path> found;
  for (const auto& [path, file] : files_) {
    if (path.ends_with(suffix) && Path(path).parent_path() == directory) found.emplace_back(path);
  }
  return found;
}

std::map<Path, std::string> MemoryFileSystem::Everything() const {
  const std::lock_guard lock(mutex_);
  std::map<Path, std::string> everything;
  for (const auto& [path, directory] : directories_) {
    everything[path] = "";
  }
  for (const auto& [path, file] : files_) {
    everything[path] = file->bytes;
  }
  return everything;
}

std::string MemoryFileSystem::Read(const Path& path) const {
  const std::lock_guard lock(mutex_);
  return files_.at(path)->bytes;
}

void MemoryFileSystem::Write(const Path& path, std::string_view bytes) {
  const std::lock_guard lock(mutex_);
  std::shared_ptr<File>& file = files_[path];
  if (file == nullptr) file = std::make_shared<File>();
  file->directory = &directories_[path.parent_path()];
  file->Replace(0, bytes);
  file->synced_bytes = bytes.size();
}

void MemoryFileSystem::FlipByte(const Path& path, uint64_t offset) {
  std::string bytes = Read(path);
  bytes.at(offset) ^= 0x10;
  Write(path, bytes);
}

uint64_t MemoryFileSystem::BytesIn(const Path& directory) const {
  const std::lock_guard lock(mutex_);
  return directories_.at(directory).bytes;
}

uint64_t MemoryFileSystem::PeakBytesIn(const Path& directory) const {
  const std::lock_guard lock(mutex_);
  return directories_.at(directory).peak_bytes;
}

}  // namespace updraft::test
