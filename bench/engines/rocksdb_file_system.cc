#include "bench/engines/rocksdb_file_system.h"

namespace updraft::bench {
namespace {

using rocksdb::DataVerificationInfo;
using rocksdb::IODebugContext;
using rocksdb::IOOptions;
using rocksdb::IOStatus;
using rocksdb::Slice;

class TableReader final : public rocksdb::FSRandomAccessFileOwnerWrapper {
 public:
  TableReader(std::unique_ptr<FSRandomAccessFile> real, Tap tap)
      : FSRandomAccessFileOwnerWrapper(std::move(real)), tap_(tap) {}

  size_t GetRequiredBufferAlignment() const override { return kDirectIoAlignment; }

  IOStatus Read(uint64_t offset, size_t bytes, const IOOptions& options, Slice* result,
                char* scratch, IODebugContext* debug) const override {
    return tap_.Perform(Direction::kRead, bytes, [&] {
      return target()->Read(offset, bytes, options, result, scratch, debug);
    });
  }

  IOStatus MultiRead(rocksdb::FSReadRequest* requests, size_t count, const IOOptions& options,
                     IODebugContext* debug) override {
    for (rocksdb::FSReadRequest& request : std::span(requests, count)) {
      request.status =
          Read(request.offset, request.len, options, &request.result, request.scratch, debug);
    }
    return IOStatus::OK();
  }

  // The kernel's readahead would go around the model. Refused, RocksDB reads ahead through Read.
  IOStatus Prefetch(uint64_t offset, size_t bytes, const IOOptions& options,
                    IODebugContext* debug) override {
    if (tap_.device != nullptr) return IOStatus::NotSupported();
    return target()->Prefetch(offset, bytes, options, debug);
  }

 private:
  const Tap tap_;
};

class FileWriter final : public rocksdb::FSWritableFileOwnerWrapper {
 public:
  FileWriter(std::unique_ptr<FSWritableFile> real, Tap tap)
      : FSWritableFileOwnerWrapper(std::move(real)), tap_(tap) {}

  size_t GetRequiredBufferAlignment() const override { return kDirectIoAlignment; }

  IOStatus Append(const Slice& data, const IOOptions& options, IODebugContext* debug) override {
    return tap_.Perform(Direction::kWrite, data.size(),
                        [&] { return target()->Append(data, options, debug); });
  }
  IOStatus Append(const Slice& data, const IOOptions& options, const DataVerificationInfo&,
                  IODebugContext* debug) override {
    return Append(data, options, debug);
  }

  IOStatus PositionedAppend(const Slice& data, uint64_t offset, const IOOptions& options,
                            IODebugContext* debug) override {
    return tap_.Perform(Direction::kWrite, data.size(),
                        [&] { return target()->PositionedAppend(data, offset, options, debug); });
  }
  IOStatus PositionedAppend(const Slice& data, uint64_t offset, const IOOptions& options,
                            const DataVerificationInfo&, IODebugContext* debug) override {
    return PositionedAppend(data, offset, options, debug);
  }

 private:
  const Tap tap_;
};

// Only tables lie in the slow directory, and RocksDB opens those in just these two ways.
class TieredFileSystem final : public rocksdb::FileSystemWrapper {
 public:
  explicit TieredFileSystem(const EngineSite& site)
      : FileSystemWrapper(Default()),
        slow_prefix_((site.slow_dir / "").native()),
        fast_(site.fast),
        slow_(site.slow) {}

  const char* Name() const override { return "TieredFileSystem"; }

  IOStatus NewRandomAccessFile(const std::string& path, const rocksdb::FileOptions& options,
                               std::unique_ptr<rocksdb::FSRandomAccessFile>* file,
                               IODebugContext* debug) override {
    IOStatus status = target()->NewRandomAccessFile(path, options, file, debug);
    if (status.ok()) *file = std::make_unique<TableReader>(std::move(*file), TapOf(path));
    return status;
  }

  IOStatus NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                           std::unique_ptr<rocksdb::FSWritableFile>* file,
                           IODebugContext* debug) override {
    IOStatus status = target()->NewWritableFile(path, options, file, debug);
    if (status.ok()) *file = std::make_unique<FileWriter>(std::move(*file), TapOf(path));
    return status;
  }

 private:
  Tap TapOf(const std::string& path) const {
    return (path.starts_with(slow_prefix_) ? slow_ : fast_).For(path);
  }

  const std::string slow_prefix_;
  const Tap fast_;
  const Tap slow_;
};

}  // namespace

std::shared_ptr<rocksdb::FileSystem> MakeRocksDbFileSystem(const EngineSite& site) {
  return std::make_shared<TieredFileSystem>(site);
}

}  // namespace updraft::bench
