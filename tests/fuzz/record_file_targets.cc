// The log, its batches and the manifest, each in place of that of a real database.

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/file_names.h"
#include "engine/batch_format.h"
#include "engine/family_access.h"
#include "engine/write_log.h"
#include "lsm/manifest.h"
#include "tests/fuzz/specimen.h"
#include "tests/fuzz/targets.h"
#include "tests/support/expect.h"

namespace updraft::fuzz {
namespace {

using test::MemoryFileSystem;
using test::Ok;

base::RecordFileId LogOf(const MemoryFileSystem& disk) {
  const std::string name = disk.Find("/fast", ".log").back().filename();
  return engine::LogFileId("/fast", base::ParseNumberedName(name, engine::kLogSuffix).value());
}

std::vector<std::string> PayloadsOf(MemoryFileSystem& disk, const base::RecordFileId& id) {
  std::vector<std::string> payloads;
  Ok(base::RecordReader::Salvage(
      disk, id, disk.Read(id.path).size(),
      [&](std::string_view payload) { payloads.emplace_back(payload); }));
  return payloads;
}

void WritePayloads(MemoryFileSystem& disk, const base::RecordFileId& id,
                   const std::vector<std::string>& payloads) {
  Ok(disk.DeleteFile(id.path));
  const std::unique_ptr<base::RecordWriter> writer = Ok(base::RecordWriter::Create(disk, id));
  for (const std::string& payload : payloads) {
    Ok(writer->Append(payload));
  }
}

// An input is a file as it is, or else payloads with a blank line between them, which get
// checksums that are right.
constexpr std::string_view kWholeFileMark = "F";
constexpr std::string_view kPayloadSeparator = "\n\n";

void FeedRecordFile(const std::shared_ptr<MemoryFileSystem>& disk, const base::RecordFileId& id,
                    std::string_view input) {
  if (input.starts_with(kWholeFileMark)) {
    disk->Write(id.path, input.substr(kWholeFileMark.size()));
  } else {
    std::vector<std::string> payloads;
    while (!input.empty()) {
      payloads.emplace_back(input.substr(0, input.find(kPayloadSeparator)));
      input.remove_prefix(
          std::min(payloads.back().size() + kPayloadSeparator.size(), input.size()));
    }
    WritePayloads(*disk, id, payloads);
  }
  RepairDatabase(disk);
  UseDatabase(disk);
}

std::vector<std::string> SeedsOf(MemoryFileSystem& disk, const base::RecordFileId& id) {
  std::string joined;
  for (const std::string& payload : PayloadsOf(disk, id)) {
    joined.append(payload).append(kPayloadSeparator);
  }
  return {joined, std::string(kWholeFileMark) + disk.Read(id.path)};
}

void FeedLog(std::string_view input) {
  const std::shared_ptr<MemoryFileSystem> disk = NewSpecimen();
  FeedRecordFile(disk, LogOf(*disk), input);
}

void FeedManifest(std::string_view input) {
  FeedRecordFile(NewSpecimen(), lsm::ManifestFileId("/fast"), input);
}

std::string LoggedPayload() {
  const std::shared_ptr<MemoryFileSystem> disk = NewSpecimen();
  return PayloadsOf(*disk, LogOf(*disk)).front();
}

// What is read from a batch and written again must read the same.
void CheckRoundTrip(const engine::Operation& operation) {
  WriteBatch batch;
  engine::BatchAccess::Append(batch, engine::FamilyAccess::Make(1, operation.family),
                              operation.kind, operation.key, operation.argument);
  if (!engine::BatchAccess::Refusal(batch).ok()) return;
  base::Decoder decoder(engine::BatchAccess::Operations(batch));
  const engine::Operation again = engine::ReadOperation(decoder).value();
  test::Expect(decoder.done() && again.kind == operation.kind && again.family == operation.family &&
                   again.key == operation.key && again.argument == operation.argument,
               "an operation makes the round trip");
}

void FeedBatch(std::string_view input) {
  base::Decoder decoder(input);
  while (const std::optional<engine::Operation> operation = engine::ReadOperation(decoder)) {
    CheckRoundTrip(*operation);
  }
  static const std::string logged = LoggedPayload();
  const size_t header_bytes = logged.size() - engine::ReadLogRecord(logged)->operations.size();
  const std::shared_ptr<MemoryFileSystem> disk = NewSpecimen();
  WritePayloads(*disk, LogOf(*disk), {logged.substr(0, header_bytes).append(input)});
  UseDatabase(disk);
}

}  // namespace

Target LogTarget() {
  return {"log", FeedLog, [] { return SeedsOf(*NewSpecimen(), LogOf(*NewSpecimen())); }};
}

Target ManifestTarget() {
  return {"manifest", FeedManifest,
          [] { return SeedsOf(*NewSpecimen(), lsm::ManifestFileId("/fast")); }};
}

Target BatchTarget() {
  return {"batch", FeedBatch, []() -> std::vector<std::string> {
            return {std::string(engine::ReadLogRecord(LoggedPayload())->operations)};
          }};
}

}  // namespace updraft::fuzz
