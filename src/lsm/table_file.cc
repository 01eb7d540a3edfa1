#include "lsm/table_file.h"

#include <fmt/core.h>

#include "base/status.h"

namespace updraft::lsm {

TableFile::TableFile(std::shared_ptr<TableStore> store, const TableFacts& facts)
    : store_(std::move(store)),
      facts_(facts),
      cache_id_(store_->caches().blocks.NewTableId()),
      index_(store_->caches().indexes),
      descriptor_(store_->caches().open_files) {}

TableFile::~TableFile() {
  if (obsolete_.load()) store_->Delete(facts_);
}

absl::StatusOr<std::shared_ptr<const TableIndex>> TableFile::Index() {
  if (std::shared_ptr<const TableIndex> resident = ResidentIndex()) return resident;
  base::AlignedBuffer buffer;
  UPDRAFT_ASSIGN_OR_RETURN(const std::string_view bytes,
                           Read(facts_.data_bytes, facts_.file_bytes, buffer));
  return AdoptTail(bytes);
}

absl::StatusOr<std::shared_ptr<const TableIndex>> TableFile::AdoptTail(std::string_view bytes) {
  absl::StatusOr<TableTail> tail = DecodeTail(bytes, facts_.number, facts_.data_bytes);
  if (!tail.ok()) return Blame(tail.status());
  if (tail->contents != facts_.contents) {
    return Blame(absl::DataLossError("it is not the table that the manifest lists"));
  }
  auto index = std::make_shared<const TableIndex>(*std::move(tail), store_->caches());
  index_.Fill(index, index->memory_bytes());
  store_->caches().YieldMemory();
  return index;
}

absl::StatusOr<std::shared_ptr<const Partition>> TableFile::PartitionOf(const TableIndex& index,
                                                                        size_t number) {
  if (std::shared_ptr<const Partition> resident = index.ResidentPartition(number)) return resident;
  const ByteRange place = index.tail().StoredIndexOf(number);
  base::AlignedBuffer buffer;
  UPDRAFT_ASSIGN_OR_RETURN(const std::string_view stored, Read(place.begin, place.end, buffer));
  return AdoptPartition(index, number, stored);
}

absl::StatusOr<std::shared_ptr<const Partition>> TableFile::AdoptPartition(
    const TableIndex& index, size_t number, std::string_view stored) const {
  absl::StatusOr<Partition> partition =
      DecodePartition(stored, facts_.number, index.tail(), number);
  if (!partition.ok()) return Blame(partition.status());
  return index.Adopt(number, *std::move(partition));
}

absl::StatusOr<std::shared_ptr<const ReadableFile>> TableFile::Descriptor() {
  if (std::shared_ptr<const ReadableFile> resident = descriptor_.Get()) return resident;
  UPDRAFT_ASSIGN_OR_RETURN(std::shared_ptr<const ReadableFile> opened, store_->Open(facts_));
  descriptor_.Fill(opened, 1);
  return opened;
}

absl::StatusOr<std::string_view> TableFile::Read(uint64_t begin, uint64_t end,
                                                 base::AlignedBuffer& buffer) {
  UPDRAFT_ASSIGN_OR_RETURN(PendingRead read, BeginRead(begin, end, buffer));
  read.request.result = read.descriptor->Read(read.request.offset, read.request.buffer);
  return FinishRead(read);
}

absl::StatusOr<TableFile::PendingRead> TableFile::BeginRead(uint64_t begin, uint64_t end,
                                                            base::AlignedBuffer& buffer) {
  UPDRAFT_CHECK(begin <= end && end <= facts_.file_bytes);
  // A length is not believed so far as to allocate much, until the file is seen to be that long.
  constexpr uint64_t kBelievedBytes = uint64_t{16} << 20;
  if (end - begin > kBelievedBytes) UPDRAFT_RETURN_IF_ERROR(Read(end - 1, end, buffer).status());
  const bool direct = store_->volume(facts_.device).mode == IoMode::kDirect;
  const uint64_t offset = direct ? base::AlignDown(begin) : begin;
  const uint64_t bytes = (direct ? base::AlignUp(end) : end) - offset;
  buffer.Reserve(bytes);
  UPDRAFT_ASSIGN_OR_RETURN(auto descriptor, Descriptor());
  ReadRequest request{descriptor.get(), offset, {buffer.data(), bytes}};
  return PendingRead{std::move(descriptor), begin, end, std::move(request)};
}

absl::StatusOr<std::string_view> TableFile::FinishRead(const PendingRead& read) {
  const ReadRequest& request = read.request;
  UPDRAFT_RETURN_IF_ERROR(request.result.status());
  store_->traffic(facts_.device).bytes_read.Add(*request.result);
  if (request.offset + *request.result < read.end) {
    return Blame(absl::DataLossError(fmt::format("cut short: it ends before byte {}", read.end)));
  }
  return std::string_view(request.buffer.data() + (read.begin - request.offset),
                          read.end - read.begin);
}

absl::Status TableFile::Blame(const absl::Status& status) const {
  return base::WithContext(status, store_->PathOf(facts_).native());
}

}  // namespace updraft::lsm
