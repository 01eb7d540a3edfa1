// An append-only file of checksummed records: the framing of logs, manifests and traces.
//
//   file:   | magic:8 | format version:4 | checksum:4 | record... |
//   record: | header checksum:4 | payload checksum:4 | payload bytes:4 | synced bytes:8 | payload |
//
// The file header's checksum covers the 12 bytes before it, and a record header's the 16 after it.
// Record checksums are seeded with the file's number and the record's offset.
//
// "Synced bytes" is how much of the file was durable when the record was written. A power loss can
// damage anything past that point, in any order, but nothing before it. So damage is a torn tail
// unless a later record says that the place had been synced.

#ifndef UPDRAFT_BASE_RECORD_FILE_H_
#define UPDRAFT_BASE_RECORD_FILE_H_

#include <updraft/file_system.h>

#include <functional>
#include <optional>
#include <span>

#include "base/pages.h"
#include "base/status.h"

namespace updraft::base {

// Shared by every kind of file, and raised when any of them changes.
inline constexpr uint32_t kFormatVersion = 1;

inline constexpr size_t kFileHeaderBytes = 8 + 4 + 4;
inline constexpr size_t kRecordHeaderBytes = 4 + 4 + 4 + 8;

// The refusal of a file whose version is not kFormatVersion.
absl::Status UnknownFormatError(const std::filesystem::path& path, uint32_t version);

// The format version in a file's header. Nothing if that is damaged, or has another magic.
std::optional<uint32_t> ParseFileHeader(std::string_view bytes, std::string_view magic);

struct RecordHeader {
  // Of the record at `offset` of a file. Nothing if it is damaged.
  static std::optional<RecordHeader> Parse(std::string_view bytes, uint64_t file_number,
                                           uint64_t offset);
  bool Matches(std::string_view payload) const;

  uint64_t seed = 0;
  uint32_t payload_checksum = 0;
  uint32_t payload_bytes = 0;
  uint64_t synced_bytes = 0;
};

struct RecordFileId {
  std::filesystem::path path;
  std::string_view magic;  // Eight bytes with static storage.
  uint64_t number = 0;
  bool may_be_padded = false;  // With zeros after its last record.
};

// Not thread-safe. After a failure the file's tail is unknown, so every later call fails too.
class RecordWriter {
 public:
  static absl::StatusOr<std::unique_ptr<RecordWriter>> Create(FileSystem& file_system,
                                                              const RecordFileId& id);

  RecordWriter(std::unique_ptr<WritableFile> file, uint64_t number)
      : file_(std::move(file)), number_(number) {}

  // Appends one record whose payload is the parts, joined, with one write.
  absl::Status Append(std::span<const std::string_view> parts);
  absl::Status Append(std::string_view payload) { return Append({&payload, 1}); }
  absl::Status Sync();
  void AllowPadding(uint64_t file_bytes) { file_->AllowPadding(file_bytes); }

  uint64_t file_bytes() const { return file_bytes_; }

 private:
  absl::Status WriteBuffer();

  const std::unique_ptr<WritableFile> file_;
  const uint64_t number_;
  PagedString buffer_;
  uint64_t file_bytes_ = 0;
  uint64_t synced_bytes_ = 0;
  absl::Status failure_;
};

// Not thread-safe.
class RecordReader {
 public:
  static absl::StatusOr<RecordReader> Open(FileSystem& file_system, const RecordFileId& id,
                                           uint64_t file_bytes);

  // Calls `visit` with each record that is whole, however damaged the file is, and returns the
  // bytes that are in none.
  using Visit = std::function<void(std::string_view payload)>;
  static absl::StatusOr<uint64_t> Salvage(FileSystem& file_system, const RecordFileId& id,
                                          uint64_t file_bytes, const Visit& visit);

  // The next payload, good until the next call. Nothing at the end of the file or at a torn tail.
  // DataLoss if synced bytes are damaged.
  absl::StatusOr<std::optional<std::string_view>> Next();

  // What Next() gave up on as a torn tail.
  uint64_t torn_bytes() const { return torn_bytes_; }
  // Whether a record seen so far proves that the file was ever synced.
  bool was_synced() const { return was_synced_; }

 private:
  RecordReader(std::unique_ptr<ReadableFile> file, RecordFileId id, uint64_t file_bytes)
      : file_(std::move(file)), id_(std::move(id)), file_bytes_(file_bytes) {}

  absl::Status ReadFileHeader();
  absl::StatusOr<std::optional<RecordHeader>> HeaderAt(uint64_t offset);
  absl::StatusOr<std::optional<std::string_view>> PayloadAt(uint64_t offset);
  absl::Status GiveUpAtDamage();
  // Of the file without any padding, but not before the next record.
  absl::StatusOr<uint64_t> UnpaddedEnd();
  // The range must lie within the file.
  absl::StatusOr<std::string_view> Bytes(uint64_t offset, size_t count);

  std::unique_ptr<ReadableFile> file_;
  RecordFileId id_;
  uint64_t file_bytes_;
  uint64_t offset_ = 0;
  uint64_t torn_bytes_ = 0;
  bool has_header_ = false;
  bool was_synced_ = false;
  PagedString window_;
  uint64_t window_offset_ = 0;
};

}  // namespace updraft::base

#endif  // UPDRAFT_BASE_RECORD_FILE_H_
