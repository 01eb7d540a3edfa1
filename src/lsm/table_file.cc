#include "lsm/table_file.h"

#include <fmt/core.h>

namespace updraft::lsm {
namespace {

// Metadata counts against the budget for as long as anybody holds it, evicted or not.
struct ChargedMetadata {
  ChargedMetadata(TableMetadata decoded, const std::shared_ptr<base::MemoryBudget>& budget)
      : metadata(std::move(decoded)),
        charge(budget,
               sizeof(*this) + metadata.index.memory_bytes() + metadata.filter.bytes().size()) {}

  TableMetadata metadata;
  base::MemoryCharge charge;
};

}  // namespace

TableFile::TableFile(std::shared_ptr<TableStore> store, const TableFacts& facts)
    : store_(std::move(store)),
      facts_(facts),
      cache_id_(store_->caches().blocks.NewTableId()),
      metadata_(store_->caches().metadata),
      descriptor_(store_->caches().open_files) {}

TableFile::~TableFile() {
  if (obsolete_.load()) store_->Delete(facts_);
}

absl::StatusOr<std::shared_ptr<const TableMetadata>> TableFile::Metadata() {
  if (std::shared_ptr<const TableMetadata> resident = metadata_.Get()) return resident;
  base::AlignedBuffer buffer;
  UPDRAFT_ASSIGN_OR_RETURN(const std::string_view bytes,
                           Read(facts_.data_bytes, facts_.file_bytes, buffer));
  return AdoptMetadata(bytes);
}

absl::StatusOr<std::shared_ptr<const TableMetadata>> TableFile::AdoptMetadata(
    std::string_view bytes) {
  UPDRAFT_ASSIGN_OR_RETURN(TableMetadata decoded,
                           DecodeMetadata(bytes, facts_, store_->PathOf(facts_)));
  const auto owner = std::make_shared<ChargedMetadata>(std::move(decoded), store_->caches().budget);
  std::shared_ptr<const TableMetadata> metadata(owner, &owner->metadata);
  metadata_.Fill(metadata, owner->charge.bytes());
  return metadata;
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
