#include "bench/engines/updraft_file_system.h"

#include "src/base/status.h"

namespace updraft::bench {
namespace {

using Path = std::filesystem::path;

class ModelledReadableFile final : public ReadableFile {
 public:
  ModelledReadableFile(std::unique_ptr<ReadableFile> real, DeviceModel& device)
      : real_(std::move(real)), device_(device) {}

  absl::StatusOr<size_t> Read(uint64_t offset, std::span<char> buffer) const override {
    return device_.Perform(Direction::kRead, buffer.size(),
                           [&] { return real_->Read(offset, buffer); });
  }

  const ReadableFile* real() const { return real_.get(); }

 private:
  const std::unique_ptr<ReadableFile> real_;
  DeviceModel& device_;
};

class ModelledWritableFile final : public WritableFile {
 public:
  ModelledWritableFile(std::unique_ptr<WritableFile> real, DeviceModel& device)
      : real_(std::move(real)), device_(device) {}

  absl::Status Append(std::string_view bytes) override {
    return device_.Perform(Direction::kWrite, bytes.size(), [&] { return real_->Append(bytes); });
  }
  absl::Status Sync() override { return real_->Sync(); }

 private:
  const std::unique_ptr<WritableFile> real_;
  DeviceModel& device_;
};

class ModelledFileSystem final : public FileSystem {
 public:
  ModelledFileSystem(std::shared_ptr<FileSystem> real, DeviceModel& device)
      : real_(std::move(real)), device_(device) {}

  absl::StatusOr<std::unique_ptr<ReadableFile>> OpenFile(const Path& path, IoMode mode) override {
    UPDRAFT_ASSIGN_OR_RETURN(auto file, real_->OpenFile(path, mode));
    return std::make_unique<ModelledReadableFile>(std::move(file), device_);
  }

  absl::StatusOr<std::unique_ptr<WritableFile>> CreateFile(const Path& path, IoMode mode) override {
    UPDRAFT_ASSIGN_OR_RETURN(auto file, real_->CreateFile(path, mode));
    return std::make_unique<ModelledWritableFile>(std::move(file), device_);
  }

  absl::Status DeleteFile(const Path& path) override { return real_->DeleteFile(path); }
  absl::Status Rename(const Path& from, const Path& to) override { return real_->Rename(from, to); }
  absl::Status CreateDirectory(const Path& directory) override {
    return real_->CreateDirectory(directory);
  }
  absl::StatusOr<std::vector<FileInfo>> List(const Path& directory) override {
    return real_->List(directory);
  }
  absl::Status SyncDirectory(const Path& directory) override {
    return real_->SyncDirectory(directory);
  }
  absl::StatusOr<std::unique_ptr<DirectoryLock>> Lock(const Path& directory,
                                                      LockMode mode) override {
    return real_->Lock(directory, mode);
  }

  bool ReadMany(std::span<ReadRequest> requests) override {
    if (!real_->ReadMany({})) return false;  // Asked before any budget is spent.
    std::vector<ReadRequest> real_requests(requests.begin(), requests.end());
    std::vector<uint64_t> sizes;
    for (ReadRequest& request : real_requests) {
      request.file = static_cast<const ModelledReadableFile*>(request.file)->real();
      sizes.push_back(request.buffer.size());
    }
    bool has_read = false;
    device_.PerformReads(sizes, [&] { has_read = real_->ReadMany(real_requests); });
    for (size_t i = 0; i < requests.size(); ++i) {
      requests[i].result = std::move(real_requests[i].result);
    }
    return has_read;
  }

 private:
  const std::shared_ptr<FileSystem> real_;
  DeviceModel& device_;
};

}  // namespace

std::shared_ptr<FileSystem> MakeModelledFileSystem(std::shared_ptr<FileSystem> real,
                                                   DeviceModel& device) {
  return std::make_shared<ModelledFileSystem>(std::move(real), device);
}

}  // namespace updraft::bench
