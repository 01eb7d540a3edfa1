#include "tests/sim/disk.h"

#include <algorithm>

#include "base/status.h"

namespace updraft::sim {
namespace {

constexpr size_t kSectorBytes = 512;

absl::Status CheckAligned(IoMode mode, const char* buffer, uint64_t offset, uint64_t bytes) {
  const uint64_t bits = reinterpret_cast<uintptr_t>(buffer) | offset | bytes;
  if (mode == IoMode::kBuffered || bits % kDirectIoAlignment == 0) return absl::OkStatus();
  return absl::InternalError("unaligned direct I/O");
}

}  // namespace

struct Disk::File {
  std::string_view view() const { return std::string_view(*bytes).substr(0, size); }

  // Only a copy shows the padding.
  File MaybePadded(test::Random& random) const {
    File copy{bytes, size, synced_size, sync_has_failed};
    if (padding_limit <= size || random.OneIn(2)) return copy;
    copy.bytes = std::make_shared<std::string>(view());
    copy.size += random.Below(std::min<uint64_t>(padding_limit - size, 4 * kSectorBytes));
    copy.bytes->resize(copy.size);
    return copy;
  }

  std::shared_ptr<File> AfterPowerCut(test::Random& random) const {
    auto survivor = std::make_shared<File>(File{bytes, size, size});
    if (synced_size == size || random.OneIn(4)) return survivor;
    if (random.OneIn(2)) {
      survivor->size = synced_size + (random.OneIn(2) ? 0 : random.Below(size - synced_size));
      survivor->synced_size = survivor->size;
      if (random.OneIn(2)) return survivor;
    }
    std::string torn(survivor->view());
    for (size_t begin = synced_size; begin < torn.size();) {
      const size_t end = std::min((begin / kSectorBytes + 1) * kSectorBytes, torn.size());
      if (random.OneIn(3)) {
        const size_t count = end - begin;
        torn.replace(begin, count, random.OneIn(2) ? std::string(count, 0) : random.Bytes(count));
      }
      begin = end;
    }
    survivor->bytes = std::make_shared<std::string>(std::move(torn));
    return survivor;
  }

  // Only ever appended to, and by the disk that created it, so copies can share it.
  std::shared_ptr<std::string> bytes = std::make_shared<std::string>();
  size_t size = 0;
  size_t synced_size = 0;
  bool sync_has_failed = false;
  uint64_t padding_limit = 0;
};

class Disk::Reader final : public ReadableFile {
 public:
  Reader(std::shared_ptr<Disk> disk, std::shared_ptr<File> file, Path path, IoMode mode)
      : disk_(std::move(disk)), file_(std::move(file)), path_(std::move(path)), mode_(mode) {}

  absl::StatusOr<size_t> Read(uint64_t offset, std::span<char> buffer) const override {
    UPDRAFT_RETURN_IF_ERROR(CheckAligned(mode_, buffer.data(), offset, buffer.size()));
    UPDRAFT_RETURN_IF_ERROR(disk_->MayFail(path_));
    return offset >= file_->size ? 0 : file_->view().copy(buffer.data(), buffer.size(), offset);
  }

 private:
  const std::shared_ptr<Disk> disk_;
  const std::shared_ptr<File> file_;
  const Path path_;
  const IoMode mode_;
};

class Disk::Writer final : public WritableFile {
 public:
  Writer(std::shared_ptr<Disk> disk, std::shared_ptr<File> file, Path path, IoMode mode)
      : disk_(std::move(disk)), file_(std::move(file)), path_(std::move(path)), mode_(mode) {}

  absl::Status Append(std::string_view bytes) override {
    UPDRAFT_RETURN_IF_ERROR(CheckAligned(mode_, bytes.data(), file_->size, bytes.size()));
    return disk_->Append(*file_, path_, bytes);
  }

  absl::Status Sync() override { return disk_->Sync(*file_, path_); }
  void AllowPadding(uint64_t file_bytes) override { file_->padding_limit = file_bytes; }

 private:
  const std::shared_ptr<Disk> disk_;
  const std::shared_ptr<File> file_;
  const Path path_;
  const IoMode mode_;
};

absl::Status Disk::MayFail(const Path& path) {
  if (failure_odds_ == 0 || !random_.OneIn(failure_odds_)) return absl::OkStatus();
  return absl::UnavailableError("simulated fault in " + path.native());
}

absl::StatusOr<Disk::Directory*> Disk::Find(const Path& directory) {
  const auto found = directories_.find(directory.native());
  if (found == directories_.end()) return absl::NotFoundError("no " + directory.native());
  return &found->second;
}

absl::StatusOr<std::shared_ptr<Disk::File>> Disk::FindFile(const Path& path) {
  UPDRAFT_ASSIGN_OR_RETURN(const Directory* directory, Find(path.parent_path()));
  const auto found = directory->names.find(path.filename());
  if (found == directory->names.end()) return absl::NotFoundError("no " + path.native());
  return found->second;
}

void Disk::Apply(const NameChange& change, Names& names) {
  names.erase(change.removed);
  if (!change.added.empty()) names[change.added] = change.file;
}

absl::Status Disk::ChangeNames(const Path& path, const NameChange& change) {
  UPDRAFT_ASSIGN_OR_RETURN(Directory* const directory, Find(path.parent_path()));
  absl::Status status = MayFail(path);
  if (status.ok() || random_.OneIn(2)) {
    Apply(change, directory->names);
    directory->unsynced.push_back(change);
  }
  return status;
}

absl::StatusOr<std::unique_ptr<ReadableFile>> Disk::OpenFile(const Path& path, IoMode mode) {
  UPDRAFT_RETURN_IF_ERROR(MayFail(path));
  UPDRAFT_ASSIGN_OR_RETURN(std::shared_ptr<File> file, FindFile(path));
  return std::make_unique<Reader>(shared_from_this(), std::move(file), path, mode);
}

absl::StatusOr<std::unique_ptr<WritableFile>> Disk::CreateFile(const Path& path, IoMode mode) {
  watcher_(Change::kCreate, path);
  if (FindFile(path).ok()) return absl::AlreadyExistsError(path.native() + " exists");
  const auto file = std::make_shared<File>();
  UPDRAFT_RETURN_IF_ERROR(ChangeNames(path, {.added = path.filename(), .file = file}));
  return std::make_unique<Writer>(shared_from_this(), file, path, mode);
}

absl::Status Disk::Append(File& file, const Path& path, std::string_view bytes) {
  watcher_(Change::kAppend, path);
  absl::Status status = MayFail(path);
  if (!status.ok()) bytes = bytes.substr(0, random_.Below(bytes.size() + 1));
  if (capacity_bytes_ && TotalBytes() + bytes.size() > *capacity_bytes_) {
    bytes = bytes.substr(0, *capacity_bytes_ - std::min(TotalBytes(), *capacity_bytes_));
    status = absl::ResourceExhaustedError("no space for " + path.native());
  }
  file.bytes->append(bytes);
  file.size += bytes.size();
  return status;
}

absl::Status Disk::Sync(File& file, const Path& path) {
  watcher_(Change::kSync, path);
  absl::Status status = MayFail(path);
  file.sync_has_failed = file.sync_has_failed || !status.ok();
  if (!file.sync_has_failed) file.synced_size = file.size;
  return status;
}

absl::Status Disk::DeleteFile(const Path& path) {
  watcher_(Change::kDelete, path);
  UPDRAFT_RETURN_IF_ERROR(FindFile(path).status());
  return ChangeNames(path, {.removed = path.filename()});
}

absl::Status Disk::Rename(const Path& from, const Path& to) {
  watcher_(Change::kRename, from);
  UPDRAFT_ASSIGN_OR_RETURN(const std::shared_ptr<File> file, FindFile(from));
  return ChangeNames(to, {from.filename(), to.filename(), file});
}

absl::Status Disk::Link(const Path& from, const Path& to) {
  watcher_(Change::kLink, to);
  if (random_.OneIn(8)) return absl::UnimplementedError("no link this time");
  UPDRAFT_ASSIGN_OR_RETURN(const std::shared_ptr<File> file, FindFile(from));
  return ChangeNames(to, {.added = to.filename(), .file = file});
}

absl::Status Disk::CreateDirectory(const Path& directory) {
  UPDRAFT_RETURN_IF_ERROR(MayFail(directory));
  directories_.try_emplace(directory.native());
  return absl::OkStatus();
}

absl::StatusOr<std::vector<FileInfo>> Disk::List(const Path& directory) {
  UPDRAFT_RETURN_IF_ERROR(MayFail(directory));
  UPDRAFT_ASSIGN_OR_RETURN(const Directory* found, Find(directory));
  std::vector<FileInfo> files;
  files.reserve(found->names.size());
  for (const auto& [name, file] : found->names) {
    files.push_back({name, file->size});
  }
  return files;
}

absl::Status Disk::SyncDirectory(const Path& directory) {
  watcher_(Change::kSyncDirectory, directory);
  UPDRAFT_RETURN_IF_ERROR(MayFail(directory));
  UPDRAFT_ASSIGN_OR_RETURN(Directory* const found, Find(directory));
  for (const NameChange& change : std::exchange(found->unsynced, {})) {
    Apply(change, found->durable_names);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<DirectoryLock>> Disk::Lock(const Path& directory,
                                                          LockMode /*mode*/) {
  UPDRAFT_RETURN_IF_ERROR(MayFail(directory));
  UPDRAFT_RETURN_IF_ERROR(Find(directory).status());
  return std::make_unique<DirectoryLock>();
}

// Last to first, as any order is allowed.
bool Disk::ReadMany(std::span<ReadRequest> requests, const std::function<void(size_t)>& on_done) {
  for (size_t index = requests.size(); index-- > 0;) {
    ReadRequest& request = requests[index];
    request.result = request.file->Read(request.offset, request.buffer);
    on_done(index);
  }
  return true;
}

std::shared_ptr<Disk> Disk::AfterCrash(uint64_t seed) const {
  const auto copy = std::make_shared<Disk>(seed);
  copy->directories_ = directories_;
  std::map<const File*, std::shared_ptr<File>> copies;
  const auto detach = [&copies, &copy](std::shared_ptr<File>& file) {
    if (file == nullptr) return;
    std::shared_ptr<File>& own = copies[file.get()];
    if (own == nullptr) own = std::make_shared<File>(file->MaybePadded(copy->random_));
    file = own;
  };
  for (auto& [path, directory] : copy->directories_) {
    for (Names* names : {&directory.names, &directory.durable_names}) {
      for (auto& [name, file] : *names) {
        detach(file);
      }
    }
    for (NameChange& change : directory.unsynced) {
      detach(change.file);
    }
  }
  return copy;
}

std::shared_ptr<Disk> Disk::AfterPowerCut(uint64_t seed) const {
  const auto copy = std::make_shared<Disk>(seed);
  test::Random& random = copy->random_;
  const int kept_quarters = random.Below(5);
  for (const auto& [path, directory] : directories_) {
    Names names = directory.durable_names;
    for (const NameChange& change : directory.unsynced) {
      if (random.Below(4) < kept_quarters) Apply(change, names);
    }
    for (auto& [name, file] : names) {
      file = file->MaybePadded(random).AfterPowerCut(random);
    }
    copy->directories_[path] = {names, names};
  }
  return copy;
}

void Disk::FillUpAfter(std::optional<uint64_t> bytes) {
  capacity_bytes_ = bytes ? std::optional(TotalBytes() + *bytes) : std::nullopt;
}

uint64_t Disk::BytesIn(const Path& directory) const {
  const auto found = directories_.find(directory.native());
  if (found == directories_.end()) return 0;
  uint64_t bytes = 0;
  for (const auto& [name, file] : found->second.names) {
    bytes += file->size;
  }
  return bytes;
}

uint64_t Disk::TotalBytes() const {
  uint64_t bytes = 0;
  for (const auto& [path, directory] : directories_) {
    bytes += BytesIn(path);
  }
  return bytes;
}

}  // namespace updraft::sim
