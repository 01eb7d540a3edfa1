#include "bench/engines/updraft_file_system.h"

#include "src/base/status.h"

namespace updraft::bench {
namespace {

using Path = std::filesystem::path;

class ModelledReadableFile final : public ReadableFile {
 public:
  ModelledReadableFile(std::unique_ptr<ReadableFile> real, Tap tap)
      : real_(std::move(real)), tap_(tap) {}

  absl::StatusOr<size_t> Read(uint64_t offset, std::span<char> buffer) const override {
    return tap_.Perform(Direction::kRead, buffer.size(),
                        [&] { return real_->Read(offset, buffer); });
  }

  const ReadableFile* real() const { return real_.get(); }
  const Tap& tap() const { return tap_; }

 private:
  const std::unique_ptr<ReadableFile> real_;
  const Tap tap_;
};

class ModelledWritableFile final : public WritableFile {
 public:
  ModelledWritableFile(std::unique_ptr<WritableFile> real, Tap tap)
      : real_(std::move(real)), tap_(tap) {}

  absl::Status Append(std::string_view bytes) override {
    return tap_.Perform(Direction::kWrite, bytes.size(), [&] { return real_->Append(bytes); });
  }
  absl::Status Sync() override { return real_->Sync(); }
  void AllowPadding(uint64_t file_bytes) override { real_->AllowPadding(file_bytes); }

 private:
  const std::unique_ptr<WritableFile> real_;
  const Tap tap_;
};

class ModelledFileSystem final : public FileSystem {
 public:
  ModelledFileSystem(std::shared_ptr<FileSystem> real, Tap tap)
      : real_(std::move(real)), tap_(tap) {}

  absl::StatusOr<std::unique_ptr<ReadableFile>> OpenFile(const Path& path, IoMode mode) override {
    UPDRAFT_ASSIGN_OR_RETURN(auto file, real_->OpenFile(path, mode));
    return std::make_unique<ModelledReadableFile>(std::move(file), tap_.For(path));
  }

  absl::StatusOr<std::unique_ptr<WritableFile>> CreateFile(const Path& path, IoMode mode) override {
    UPDRAFT_ASSIGN_OR_RETURN(auto file, real_->CreateFile(path, mode));
    return std::make_unique<ModelledWritableFile>(std::move(file), tap_.For(path));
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

  // The reads end in the order of the model, once both it and the real device are done with them.
  bool ReadMany(std::span<ReadRequest> requests,
                const std::function<void(size_t)>& on_done) override {
    if (!real_->ReadMany({}, on_done)) return false;  // Asked before any budget is spent.
    std::vector<ReadRequest> real_requests(requests.begin(), requests.end());
    std::vector<Clock::Time> done_at;
    for (ReadRequest& request : real_requests) {
      const auto* const file = static_cast<const ModelledReadableFile*>(request.file);
      request.file = file->real();
      done_at.push_back(file->tap().Admit(Direction::kRead, request.buffer.size()));
    }
    std::vector<bool> has_arrived(requests.size());
    size_t next = 0;
    return real_->ReadMany(real_requests, [&](size_t index) {
      has_arrived[index] = true;
      for (; next < requests.size() && has_arrived[next]; ++next) {
        tap_.WaitUntil(done_at[next]);
        requests[next].result = std::move(real_requests[next].result);
        on_done(next);
      }
    });
  }

 private:
  const std::shared_ptr<FileSystem> real_;
  const Tap tap_;
};

}  // namespace

std::shared_ptr<FileSystem> MakeModelledFileSystem(std::shared_ptr<FileSystem> real, Tap tap) {
  return std::make_shared<ModelledFileSystem>(std::move(real), tap);
}

}  // namespace updraft::bench
