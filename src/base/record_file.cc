#include "base/record_file.h"

#include <fmt/core.h>

#include <limits>

#include "base/coding.h"
#include "base/hash.h"

namespace updraft::base {
namespace {

constexpr size_t kMagicBytes = 8;
constexpr size_t kReadAheadBytes = size_t{256} << 10;
constexpr size_t kKeptBufferBytes = size_t{256} << 10;

// Gives ones in place of the pages that cannot be read. Zeros could pass for padding.
class ForgivingFile final : public ReadableFile {
 public:
  explicit ForgivingFile(std::unique_ptr<ReadableFile> file) : file_(std::move(file)) {}

  absl::StatusOr<size_t> Read(uint64_t offset, std::span<char> buffer) const override {
    absl::StatusOr<size_t> whole = file_->Read(offset, buffer);
    if (!absl::IsUnavailable(whole.status())) return whole;
    std::fill(buffer.begin(), buffer.end(), '\xff');
    for (size_t done = 0; done < buffer.size();) {
      const size_t count =
          std::min(kPageBytes - (offset + done) % kPageBytes, buffer.size() - done);
      file_->Read(offset + done, buffer.subspan(done, count)).IgnoreError();
      done += count;
    }
    return buffer.size();
  }

 private:
  const std::unique_ptr<ReadableFile> file_;
};

}  // namespace

absl::Status UnknownFormatError(const std::filesystem::path& path, uint32_t version) {
  return absl::FailedPreconditionError(
      fmt::format("{} has format version {}, and this Updraft reads version {}", path.native(),
                  version, kFormatVersion));
}

std::optional<uint32_t> ParseFileHeader(std::string_view bytes, std::string_view magic) {
  Decoder decoder(bytes);
  if (decoder.Bytes(kMagicBytes) != magic) return std::nullopt;
  const auto version = decoder.Fixed<uint32_t>();
  const uint32_t checksum = Checksum(bytes.substr(0, kFileHeaderBytes - 4), 0);
  if (decoder.Fixed<uint32_t>() != checksum) return std::nullopt;
  return version;
}

std::optional<RecordHeader> RecordHeader::Parse(std::string_view bytes, uint64_t file_number,
                                                uint64_t offset) {
  Decoder decoder(bytes);
  const auto checksum = decoder.Fixed<uint32_t>();
  const RecordHeader header{PlaceSeed(file_number, offset), decoder.Fixed<uint32_t>(),
                            decoder.Fixed<uint32_t>(), decoder.Fixed<uint64_t>()};
  // The first test makes a chance match of the checksum, in a long search, vanishingly rare.
  if (header.synced_bytes > offset) return std::nullopt;
  if (checksum != Checksum(bytes.substr(4), header.seed)) return std::nullopt;
  return header;
}

bool RecordHeader::Matches(std::string_view payload) const {
  return Checksum(payload, seed) == payload_checksum;
}

absl::StatusOr<std::unique_ptr<RecordWriter>> RecordWriter::Create(FileSystem& file_system,
                                                                   const RecordFileId& id) {
  UPDRAFT_CHECK(id.magic.size() == kMagicBytes);
  UPDRAFT_ASSIGN_OR_RETURN(auto file, file_system.CreateFile(id.path, IoMode::kBuffered));
  auto writer = std::make_unique<RecordWriter>(std::move(file), id.number);
  PagedString& header = writer->buffer_;
  header = id.magic;
  AppendFixed(header, kFormatVersion);
  AppendFixed(header, Checksum(header, 0));
  UPDRAFT_RETURN_IF_ERROR(writer->WriteBuffer());
  return writer;
}

absl::Status RecordWriter::Append(std::span<const std::string_view> parts) {
  UPDRAFT_RETURN_IF_ERROR(failure_);
  buffer_.assign(kRecordHeaderBytes, '\0');
  for (const std::string_view part : parts) {
    buffer_.append(part);
  }
  const std::string_view payload = std::string_view(buffer_).substr(kRecordHeaderBytes);
  UPDRAFT_CHECK(payload.size() <= std::numeric_limits<uint32_t>::max());

  const uint64_t seed = PlaceSeed(number_, file_bytes_);
  char* const header = buffer_.data();
  StoreFixed(header + 4, Checksum(payload, seed));
  StoreFixed(header + 8, static_cast<uint32_t>(payload.size()));
  StoreFixed(header + 12, synced_bytes_);
  StoreFixed(header, Checksum({header + 4, kRecordHeaderBytes - 4}, seed));
  return WriteBuffer();
}

absl::Status RecordWriter::WriteBuffer() {
  failure_ = file_->Append(buffer_);
  file_bytes_ += buffer_.size();
  if (buffer_.capacity() > kKeptBufferBytes) PagedString().swap(buffer_);
  return failure_;
}

absl::Status RecordWriter::Sync() {
  if (!failure_.ok() || synced_bytes_ == file_bytes_) return failure_;
  failure_ = file_->Sync();
  synced_bytes_ = file_bytes_;
  return failure_;
}

absl::StatusOr<RecordReader> RecordReader::Open(FileSystem& file_system, const RecordFileId& id,
                                                uint64_t file_bytes) {
  UPDRAFT_ASSIGN_OR_RETURN(auto file, file_system.OpenFile(id.path, IoMode::kBuffered));
  RecordReader reader(std::move(file), id, file_bytes);
  UPDRAFT_RETURN_IF_ERROR(reader.ReadFileHeader());
  return reader;
}

absl::Status RecordReader::ReadFileHeader() {
  if (file_bytes_ < kFileHeaderBytes) return GiveUpAtDamage();
  UPDRAFT_ASSIGN_OR_RETURN(const std::string_view header, Bytes(0, kFileHeaderBytes));
  const std::optional<uint32_t> version = ParseFileHeader(header, id_.magic);
  if (!version) return GiveUpAtDamage();
  if (*version != kFormatVersion) return UnknownFormatError(id_.path, *version);
  offset_ = kFileHeaderBytes;
  has_header_ = true;
  return absl::OkStatus();
}

absl::StatusOr<uint64_t> RecordReader::Salvage(FileSystem& file_system, const RecordFileId& id,
                                               uint64_t file_bytes, const Visit& visit) {
  UPDRAFT_ASSIGN_OR_RETURN(auto file, file_system.OpenFile(id.path, IoMode::kBuffered));
  RecordReader reader(std::make_unique<ForgivingFile>(std::move(file)), id, file_bytes);
  const absl::Status header = reader.ReadFileHeader();
  if (!absl::IsDataLoss(header)) UPDRAFT_RETURN_IF_ERROR(header);

  uint64_t skipped_bytes = 0;
  UPDRAFT_ASSIGN_OR_RETURN(const uint64_t end, reader.UnpaddedEnd());
  for (uint64_t offset = kFileHeaderBytes; offset < end;) {
    UPDRAFT_ASSIGN_OR_RETURN(const auto payload, reader.PayloadAt(offset));
    if (payload) {
      offset += kRecordHeaderBytes + payload->size();
      visit(*payload);
    } else {
      ++offset;
      ++skipped_bytes;
    }
  }
  return skipped_bytes;
}

absl::StatusOr<std::optional<std::string_view>> RecordReader::Next() {
  if (offset_ == file_bytes_) return std::nullopt;
  UPDRAFT_ASSIGN_OR_RETURN(const std::optional<std::string_view> payload, PayloadAt(offset_));
  if (payload) {
    offset_ += kRecordHeaderBytes + payload->size();
  } else {
    UPDRAFT_RETURN_IF_ERROR(GiveUpAtDamage());
  }
  return payload;
}

absl::StatusOr<std::optional<std::string_view>> RecordReader::PayloadAt(uint64_t offset) {
  UPDRAFT_ASSIGN_OR_RETURN(const std::optional<RecordHeader> header, HeaderAt(offset));
  const uint64_t payload_offset = offset + kRecordHeaderBytes;
  if (!header || header->payload_bytes > file_bytes_ - payload_offset) return std::nullopt;
  UPDRAFT_ASSIGN_OR_RETURN(const std::string_view payload,
                           Bytes(payload_offset, header->payload_bytes));
  if (!header->Matches(payload)) return std::nullopt;
  return payload;
}

absl::StatusOr<std::optional<RecordHeader>> RecordReader::HeaderAt(uint64_t offset) {
  if (file_bytes_ - offset < kRecordHeaderBytes) return std::nullopt;
  UPDRAFT_ASSIGN_OR_RETURN(const std::string_view bytes, Bytes(offset, kRecordHeaderBytes));
  const std::optional<RecordHeader> header = RecordHeader::Parse(bytes, id_.number, offset);
  was_synced_ = was_synced_ || (header && header->synced_bytes > 0);
  return header;
}

absl::StatusOr<uint64_t> RecordReader::UnpaddedEnd() {
  uint64_t end = file_bytes_;
  // A file whose own header is zeros was not padded, but lost.
  while (id_.may_be_padded && has_header_ && end > offset_) {
    const uint64_t begin = end - std::min<uint64_t>(kReadAheadBytes, end - offset_);
    UPDRAFT_ASSIGN_OR_RETURN(const std::string_view bytes, Bytes(begin, end - begin));
    const size_t last = bytes.find_last_not_of('\0');
    if (last != std::string_view::npos) return begin + last + 1;
    end = begin;
  }
  return end;
}

absl::Status RecordReader::GiveUpAtDamage() {
  UPDRAFT_ASSIGN_OR_RETURN(const uint64_t end, UnpaddedEnd());
  for (uint64_t later = offset_ + 1; later < end; ++later) {
    UPDRAFT_ASSIGN_OR_RETURN(const std::optional<RecordHeader> header, HeaderAt(later));
    if (header && header->synced_bytes > offset_) {
      return absl::DataLossError(fmt::format("{} is damaged at byte {}, among synced records",
                                             id_.path.native(), offset_));
    }
  }
  torn_bytes_ = end - offset_;
  offset_ = file_bytes_;
  return absl::OkStatus();
}

absl::StatusOr<std::string_view> RecordReader::Bytes(uint64_t offset, size_t count) {
  if (offset < window_offset_ || offset + count > window_offset_ + window_.size()) {
    window_.resize(std::min<uint64_t>(std::max(count, kReadAheadBytes), file_bytes_ - offset));
    window_offset_ = offset;
    UPDRAFT_ASSIGN_OR_RETURN(const size_t read, file_->Read(offset, window_));
    if (read < window_.size()) {
      return absl::DataLossError(fmt::format("{} shrank while being read", id_.path.native()));
    }
  }
  return std::string_view(window_).substr(offset - window_offset_, count);
}

}  // namespace updraft::base
