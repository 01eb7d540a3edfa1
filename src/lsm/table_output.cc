#include "lsm/table_output.h"

#include <algorithm>
#include <utility>

#include "base/aligned_buffer.h"
#include "base/status.h"

namespace updraft::lsm {

absl::StatusOr<std::unique_ptr<TableOutput>> TableOutput::Create(TableStore& store, Device device,
                                                                 uint64_t expected_bytes) {
  const bool spills =
      device == Device::kFast && store.can_spill() && store.FastRoom() < expected_bytes;
  std::unique_ptr<TableOutput> output(
      new TableOutput(store, {store.NewNumber(), spills ? Device::kSlow : device}));
  if (spills) output->NoteSpill();
  UPDRAFT_RETURN_IF_ERROR(output->Open());
  return output;
}

TableOutput::~TableOutput() {
  file_.reset();
  if (must_delete_) store_.Delete(place_);
  if (has_spilled_) --store_.spills_under_way();
}

void TableOutput::NoteSpill() {
  has_spilled_ = true;
  is_urgent_ = true;
  store_.spills().Add();
  ++store_.spills_under_way();
}

absl::Status TableOutput::Open() {
  UPDRAFT_ASSIGN_OR_RETURN(file_, store_.Create(place_));
  must_delete_ = true;
  return absl::OkStatus();
}

absl::Status TableOutput::Append(std::string_view bytes) {
  if (place_.device == Device::kFast && !store_.TakeFastRoom(bytes.size())) {
    if (!store_.can_spill()) return NoRoomError();
    UPDRAFT_RETURN_IF_ERROR(Spill());
  }
  if (place_.device == Device::kSlow && !is_urgent_) store_.slow_way().Yield();
  place_.file_bytes += bytes.size();
  store_.traffic(place_.device).bytes_written.Add(bytes.size());
  return file_->Append(bytes);
}

absl::Status TableOutput::Spill() {
  NoteSpill();
  file_.reset();
  TableOutput other(store_, {place_.number, Device::kSlow});
  other.is_urgent_ = true;
  UPDRAFT_RETURN_IF_ERROR(other.Open());
  UPDRAFT_ASSIGN_OR_RETURN(const std::unique_ptr<ReadableFile> source, store_.Open(place_));
  base::AlignedBuffer buffer;
  buffer.Reserve(store_.volume(Device::kFast).io_bytes);
  for (uint64_t offset = 0; offset < place_.file_bytes; offset += buffer.capacity()) {
    const size_t count = std::min<uint64_t>(buffer.capacity(), place_.file_bytes - offset);
    UPDRAFT_ASSIGN_OR_RETURN(const size_t read, source->Read(offset, {buffer.data(), count}));
    if (read < count) {
      return absl::UnavailableError(store_.PathOf(place_).native() + " shrank as it was written");
    }
    UPDRAFT_RETURN_IF_ERROR(other.Append({buffer.data(), count}));
  }
  std::swap(place_, other.place_);
  std::swap(file_, other.file_);
  return absl::OkStatus();
}

absl::Status TableOutput::Finish() {
  if (store_.durable()) UPDRAFT_RETURN_IF_ERROR(file_->Sync());
  must_delete_ = false;
  return absl::OkStatus();
}

}  // namespace updraft::lsm
